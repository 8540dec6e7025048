#include "synthesis/zonotope_directions.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/schur.hpp"

namespace setcbf::internal {
namespace {

struct FeedbackChoice {
  double input_weight;
  double haste;  ///< The decay per step that it must add, as a share of the plant's pace.
  bool modal;    ///< Use its eigenvectors where they are well apart, else its Schur vectors.
};

constexpr std::array<FeedbackChoice, kOpenings> kFeedbackChoices{{{1, 0, true},
                                                                  {1, 0.15, false},
                                                                  {30, 0, true},
                                                                  {0.03, 0, true},
                                                                  {1, 0.4, true},
                                                                  {1, 0, false},
                                                                  {1000, 0.02, true},
                                                                  {0.01, 0.9, false}}};

/// One block under a feedback, in coordinates that make its invariant ellipsoid a ball.
struct BlockLoop {
  Rounding rounding;
  Matrix open;
  Matrix closed;
  Matrix B;
};

std::optional<BlockLoop> close_block(const Plant& plant, const std::vector<int>& states,
                                     double decay, double input_weight) {
  const Matrix A = plant.A(states, states);
  const Index n = A.rows();
  const std::vector<int> inputs = inputs_of(plant, states);
  const Matrix B = inputs.empty() ? Matrix(Matrix::Zero(n, 1)) : Matrix(plant.B(states, inputs));
  const std::optional<Regulator> regulator =
      lqr(A / decay, B / decay, Matrix::Identity(n, n),
          input_weight * Matrix::Identity(B.cols(), B.cols()));
  if (!regulator) return std::nullopt;
  const std::optional<Rounding> inverse = rounding_of(regulator->cost);
  if (!inverse) return std::nullopt;
  Matrix rows = stack(Matrix::Identity(n, n), plant.state_rows(Eigen::all, states));
  if (!inputs.empty()) rows = stack(rows, plant.input_rows(Eigen::all, inputs) * regulator->gain);
  const double use = (rows * inverse->to_round).rowwise().norm().maxCoeff();
  const Rounding round{inverse->to_round / use, inverse->from_round * use};
  return BlockLoop{round, round.to_round * A * round.from_round,
                   round.to_round * (A + B * regulator->gain) * round.from_round,
                   round.to_round * B};
}

/// The fewest evenly spread generators whose polygon a spiral contracts with some room to spare.
int polygon_generators(const Matrix& spiral, double contraction) {
  const double radius = std::hypot(spiral(0, 0), spiral(0, 1));
  const double angle = std::atan2(std::abs(spiral(0, 1)), spiral(0, 0));
  int count = 2;
  for (; count < 64; ++count) {
    const double half = M_PI / (2 * count);
    const double factor = radius * std::cos(half - std::fmod(angle, 2 * half)) / std::cos(half);
    if (factor <= 0.8 * contraction + 0.2 * radius + 1e-12) break;
  }
  return count;
}

/// In these directions the closed loop is block triangular with contractive blocks, so lengths
/// exist that make their zonotope contractive.
Matrix invariant_directions(const Matrix& closed, double contraction, bool modal) {
  RealEigen form = real_eigen(closed);
  if (!modal || rank(form.vectors.colwise().normalized(), 1e-3) < closed.rows()) {
    form = real_schur(closed);
  }
  std::vector<Vector> directions;
  for (Index i = 0; i < closed.rows(); ++i) {
    if (i + 1 == closed.rows() || form.blocks(i + 1, i) == 0) {
      directions.emplace_back(form.vectors.col(i).normalized());
      continue;
    }
    const RealEigen pair = real_eigen(form.blocks.block(i, i, 2, 2));
    Matrix plane = form.vectors.middleCols(i, 2) * pair.vectors;
    // Rounding splits a repeated real eigenvalue into a spiral so slow that any plane will do.
    if (rank(plane, 1e-4) < 2) plane = form.vectors.middleCols(i, 2);
    const int count = polygon_generators(pair.blocks, contraction);
    for (int c = 0; c < count; ++c) {
      const double angle = M_PI * c / count;
      directions.emplace_back(
          (std::cos(angle) * plane.col(0) + std::sin(angle) * plane.col(1)).normalized());
    }
    ++i;
  }
  return from_rows(directions, closed.rows()).transpose();
}

/// The edges of the sets that the inputs can bring to rest, and those that the feedback sweeps out.
std::vector<Vector> swept_directions(const BlockLoop& loop) {
  const Index n = loop.open.rows();
  std::vector<Vector> result;
  const auto sweep = [&](Matrix step, Matrix edges) {
    for (int count = 0; count < 14 && edges.allFinite(); ++count) {
      for (Index j = 0; j < edges.cols(); ++j) result.emplace_back(edges.col(j).normalized());
      edges = step * edges;
      if (count >= 3) step = step * step / std::max(step.squaredNorm(), 1e-300);
    }
  };
  sweep(least_squares(loop.open, Matrix::Identity(n, n)), loop.B);
  sweep(loop.closed, loop.B);
  sweep(loop.closed, loop.rounding.to_round);
  return result;
}

struct BlockOpening {
  BlockLoop loop;
  Matrix directions;
};

/// Hastens the feedback until few enough directions do. A mode that no input moves may decay at
/// just the contraction, so the last resort is a feedback that asks for a little less.
std::optional<BlockOpening> open_block(const Plant& plant, const std::vector<int>& states,
                                       double contraction, Index most, FeedbackChoice choice) {
  const double unit = pace(plant);
  const double first = choice.haste * unit;
  for (const double haste : {first, first + 0.03 * unit, first + 0.1 * unit, first + 0.3 * unit,
                             first + unit, first + 3 * unit, 0.6, 0.9, -1e-3 * unit}) {
    const double decay = contraction * (1 - std::min(haste, 0.95));
    const std::optional<BlockLoop> loop = close_block(plant, states, decay, choice.input_weight);
    if (!loop) continue;
    const Matrix directions = invariant_directions(loop->closed, contraction, choice.modal);
    if (directions.cols() <= most) return BlockOpening{*loop, directions};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Opening> opening(const Plant& plant, const Blocks& blocks, double contraction,
                               Index most, int variant) {
  const Index n = plant.states();
  Opening result{{}, {Matrix::Zero(n, n), Matrix::Zero(n, n)}, {}};
  std::vector<Vector> spare;
  int name = 0;
  Index states_left = n;
  for (int b = 0; b < static_cast<int>(blocks.size()); ++b) {
    const std::vector<int>& states = blocks[b];
    const auto size = static_cast<Index>(states.size());
    const Index share = ((most - name) * size + states_left - 1) / states_left;
    states_left -= size;
    const std::optional<BlockOpening> part =
        open_block(plant, states, contraction, share, kFeedbackChoices.at(variant));
    if (!part) return std::nullopt;
    result.rounding.from_round(states, states) = part->loop.rounding.from_round;
    result.rounding.to_round(states, states) = part->loop.rounding.to_round;
    const Matrix embed = result.rounding.from_round(Eigen::all, states);
    for (Index j = 0; j < part->directions.cols(); ++j) {
      result.generators.append(embed * part->directions.col(j), 1, b, name++);
    }
    for (const Vector& edge : swept_directions(part->loop)) spare.emplace_back(embed * edge);
  }
  result.spare = from_rows(spare, n).transpose();
  for (const Matrix& candidates : {Matrix(Matrix::Identity(n, n)), result.spare}) {
    append_candidates(result.generators, candidates, blocks, result.rounding,
                      std::min(n, most - name), name);
  }
  return result;
}

std::optional<Opening> opening(const Matrix& generators) {
  const Index n = generators.rows();
  Generators all;
  for (int j = 0; j < generators.cols(); ++j) all.append(generators.col(j), 1, 0, j);
  const std::optional<Rounding> rounding = rounding_of(all, whole_plant(n));
  if (!rounding) return std::nullopt;
  Opening result{all, *rounding, Matrix::Identity(n, n)};
  result.generators.directions =
      rounding->from_round * (rounding->to_round * generators).colwise().normalized();
  if (!result.generators.directions.allFinite()) return std::nullopt;
  return result;
}

void append_candidates(Generators& generators, const Matrix& candidates, const Blocks& blocks,
                       const Rounding& rounding, Index count, int& next_name) {
  constexpr double kTooClose = 0.9995;  // the cosine of about 2 degrees
  const Matrix present = (rounding.to_round * generators.directions).colwise().normalized();
  const Matrix round = rounding.to_round * candidates;
  std::vector<Matrix> parts;
  std::vector<Vector> closeness;
  for (const std::vector<int>& states : blocks) {
    Matrix part = round(states, Eigen::all);
    const Vector lengths = part.colwise().norm();
    part *= lengths.cwiseMax(1e-300).cwiseInverse().asDiagonal();
    const Vector cosines =
        (part.transpose() * present(states, Eigen::all)).cwiseAbs().rowwise().maxCoeff();
    closeness.emplace_back((lengths.array() > 1e-6).select(cosines, 1));
    parts.push_back(part);
  }
  for (Index before = -1; before != count;) {
    before = count;
    // Each pass gives a block one generator, starting elsewhere each time.
    const int first = next_name;
    for (int turn = 0; turn < static_cast<int>(blocks.size()) && count > 0; ++turn) {
      const int b = (first + turn) % static_cast<int>(blocks.size());
      Index j = 0;
      if (closeness[b].minCoeff(&j) > kTooClose) continue;
      const Vector unit = parts[b].col(j);
      generators.append(rounding.from_round(Eigen::all, blocks[b]) * unit, 0, b, next_name++);
      closeness[b] = closeness[b].cwiseMax((parts[b].transpose() * unit).cwiseAbs());
      --count;
    }
  }
}

}  // namespace setcbf::internal
