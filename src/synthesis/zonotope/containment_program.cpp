#include "synthesis/zonotope/containment_program.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/linalg.hpp"
#include "synthesis/zonotope/limit_rows.hpp"

namespace setcbf::internal {
namespace {

/// A whole disturbance or inclusion is worth this much log volume for each state.
constexpr double kShareReward = 30;

/// The disturbance may take all of a segment but this share, so that the robust core is not flat.
constexpr double kLeastCore = 1e-3;

/// Builds the program in preconditioned coordinates, where its tolerances are relative to the set.
class ZonotopeProgram {
 public:
  explicit ZonotopeProgram(const ZonotopeRequest& request)
      : request_(request),
        sparsity_(request.sparsity),
        set_(request.generators),
        preconditioner_(request.preconditioner.forward),
        directions_(preconditioner_ * set_.directions),
        n_(static_cast<int>(directions_.rows())),
        k_(static_cast<int>(set_.size())) {
    columns_.coupling_bound = columns_.disturbance + static_cast<int>(sparsity_.disturbance.cols());
    columns_.include = columns_.coupling_bound + n_;
    columns_.images = columns_.include + static_cast<int>(request.goal.include.rows());
    coefficients_.assign(columns_.images + k_, std::vector<Terms>(k_));
    for (std::size_t b = 0; b < sparsity_.blocks.size(); ++b) members_.push_back(set_.members(b));
    add_shares();
    for (int j = 0; j < k_; ++j) add_generator(j);
    add_center();
    add_images();
    add_disturbance();
    add_included_states();
    for (int j = 0; j < k_; ++j) limit_coefficients(j);
    if (!request.anchor) limit_states(program_, request, {center_, lengths_, rotations_});
    limit_inputs(program_, request, center_input_, inputs_);
  }

  KeyedProgram& program() { return program_; }

  ZonotopeSolution solution() const {
    ZonotopeSolution result{set_,
                            program_.values(center_input_),
                            Matrix(sparsity_.B.cols(), k_),
                            columns_,
                            Matrix::Zero(k_, columns_.images + k_),
                            program_.value(disturbance_share_),
                            program_.value(include_share_),
                            program_.memory()};
    for (int j = 0; j < k_; ++j) {
      const double length = std::max(program_.value(lengths_[j]), 0.0);
      result.generators.lengths(j) = length;
      result.inputs.col(j) = program_.values(inputs_[j]);
      if (length < 1e-9) continue;
      result.generators.directions.col(j) +=
          request_.preconditioner.inverse * program_.values(rotations_[j]) / length;
      for (Index c = 0; c < result.coefficients.cols(); ++c) {
        result.coefficients(j, c) = program_.value(coefficients_[c][j]) / length;
      }
    }
    return result;
  }

 private:
  using Terms = KeyedProgram::Terms;
  using Key = KeyedProgram::Key;
  using Expression = KeyedProgram::Expression;

  enum Kind {
    kScalar = 1,
    kLength,
    kLengthRow,
    kCenter,
    kInput,
    kCoefficient,
    kEquation,
    kSum,
    kSumRow,
    kSegmentRow
  };

  void add_shares() {
    const double least = request_.anchor ? 1 : 0;
    const double reward = kShareReward * n_;
    one_ = program_.variable({}, 1, 1);
    disturbance_share_ = program_.variable({kScalar, 0}, least, kFullShare, -reward);
    include_share_ = program_.variable({kScalar, 1}, 0, kFullShare, -reward);
    if (request_.anchor) {
      contraction_ = program_.variable({kScalar, 2}, 0, request_.goal.contraction, 1);
    }
  }

  void add_generator(int j) {
    rotations_.emplace_back(n_);
    inputs_.emplace_back(sparsity_.B.cols());
    for (const int l : sparsity_.inputs[set_.blocks[j]]) {
      inputs_[j][l] = program_.split_variable({kInput, set_.names[j], l});
    }
    if (request_.anchor) {
      lengths_.push_back({{one_, set_.lengths(j)}});
      return;
    }
    lengths_.push_back({{program_.variable({kLength, set_.names[j]}, 0, kInfinity), 1}});
    Terms change = lengths_[j];
    for (const LengthStep& step : request_.steps[j]) {
      const double sign = step.extent > 0 ? 1 : -1;
      change.push_back({program_.variable({}, 0, sign * step.extent, -sign * step.rate), -sign});
    }
    program_.row({kLengthRow, set_.names[j]}, change, set_.lengths(j), set_.lengths(j));
    if (request_.trust_radius > 0) add_rotation(j);
  }

  void add_rotation(int j) {
    const std::vector<int>& states = sparsity_.blocks[set_.blocks[j]];
    const Matrix across = null_space(directions_(states, j).transpose());
    const Vector gradient = request_.preconditioner.inverse.transpose() * request_.gradient.col(j);
    const double most = request_.trust_radius * set_.lengths(j) / std::sqrt(across.cols());
    for (Index c = 0; c < across.cols(); ++c) {
      const double rate = across.col(c).dot(gradient(states));
      // A small charge keeps a generator still unless rotating pays.
      const double charge = 0.02 * request_.trust_radius;
      const Terms angle{{program_.variable({}, 0, most, charge - rate), 1},
                        {program_.variable({}, 0, most, charge + rate), -1}};
      for (Index i = 0; i < across.rows(); ++i)
        add_scaled(rotations_[j][states[i]], across(i, c), angle);
    }
  }

  Expression generator(int j) const {
    Expression result = rotations_[j];
    add_product(result, directions_.col(j), {lengths_[j]});
    return result;
  }

  /// Requires target = directions * coefficients, in the blocks that the target reaches.
  void express(int column, const Expression& target, bool split) {
    const int name = column < columns_.images ? -1 - column : set_.names[column - columns_.images];
    for (std::size_t b = 0; b < sparsity_.blocks.size(); ++b) {
      const std::vector<int>& states = sparsity_.blocks[b];
      if (std::all_of(states.begin(), states.end(), [&](int s) { return target[s].empty(); })) {
        continue;
      }
      for (const int i : members_[b]) {
        const Key key{kCoefficient, name, set_.names[i]};
        coefficients_[column][i] =
            split ? program_.split_variable(key) : program_.free_variable(key);
      }
      for (const int s : states) {
        Terms terms;
        add_scaled(terms, -1, target[s]);
        for (const int i : members_[b]) {
          add_scaled(terms, directions_(s, i), coefficients_[column][i]);
          const double before =
              request_.trust_radius > 0 ? request_.around->coefficients(i, column) : 0;
          if (std::abs(before) > 1e-9) add_scaled(terms, before, rotations_[i][s]);
        }
        program_.row({kEquation, name, s}, std::move(terms), 0, 0);
      }
    }
  }

  void add_center() {
    center_.resize(n_);
    center_input_.resize(sparsity_.B.cols());
    if (request_.goal.centred) return;
    for (int l = 0; l < sparsity_.B.cols(); ++l)
      center_input_[l] = program_.free_variable({kCenter, 0, l});
    if (request_.anchor) {
      const Vector anchor = request_.anchor->cwiseProduct(set_.lengths);
      center_ = product(-directions_ * anchor, {{{one_, 1}}});
      for (int j = 0; j < k_; ++j) coefficients_[ZonotopeColumns::kAnchor][j] = {{one_, anchor(j)}};
      return;
    }
    for (int s = 0; s < n_; ++s) center_[s] = program_.free_variable({kCenter, 1, s});
    express(ZonotopeColumns::kAnchor, product(-Matrix::Identity(n_, n_), center_), false);
  }

  void add_images() {
    const Matrix A = preconditioner_ * sparsity_.A * request_.preconditioner.inverse;
    const Matrix B = preconditioner_ * sparsity_.B;
    const auto image = [&](const Expression& state, const Expression& input) {
      Expression next = product(A, state);
      add_product(next, B, input);
      return next;
    };
    express(ZonotopeColumns::kDrift, image(center_, center_input_), false);
    for (int j = 0; j < k_; ++j)
      express(columns_.images + j, image(generator(j), inputs_[j]), true);
    for (int s = 0; s < n_; ++s) {
      // The coupling bound follows the disturbance, so that a set that is too small for it still
      // counts.
      const Vector edge = sparsity_.coupling_bound(s) * preconditioner_.col(s);
      express(columns_.coupling_bound + s, product(edge, {{{disturbance_share_, 1}}}), true);
    }
  }

  void add_disturbance() {
    const Matrix round = preconditioner_ * sparsity_.disturbance;
    for (int c = request_.goal.centred ? 1 : 0; c < round.cols(); ++c) {
      express(columns_.disturbance + c, product(round.col(c), {{{disturbance_share_, 1}}}), c > 0);
    }
  }

  void add_included_states() {
    for (int c = 0; c < request_.goal.include.rows(); ++c) {
      const Vector state = preconditioner_ * request_.goal.include.row(c).transpose();
      Expression offset = product(state, {{{include_share_, 1}}});
      for (int s = 0; s < n_; ++s) add_scaled(offset[s], -1, center_[s]);
      express(columns_.include + c, offset, true);
      for (int j = 0; j < k_; ++j) {
        if (coefficients_[columns_.include + c][j].empty()) continue;
        Terms terms = magnitude(coefficients_[columns_.include + c][j]);
        add_scaled(terms, -1, lengths_[j]);
        program_.row({kSegmentRow, set_.names[j], c, 0}, terms, -kInfinity, 0);
      }
    }
  }

  /// The absolute sum of generator j's coefficients in some columns.
  Terms absolute_sum(int j, int first, int end) const {
    Terms sum;
    for (int c = first; c < end; ++c) add_scaled(sum, 1, magnitude(coefficients_[c][j]));
    return sum;
  }

  /// One variable for a long sum that several rows use.
  Terms abbreviate(Terms sum, int name, int which) {
    const int variable = program_.variable({kSum, name, which}, 0, kInfinity);
    sum.push_back({variable, -1});
    program_.row({kSumRow, name, which}, std::move(sum), -kInfinity, 0);
    return {{variable, 1}};
  }

  void limit_coefficients(int j) {
    const ZonotopeGoal& goal = request_.goal;
    const int name = set_.names[j];
    const bool disturbed = sparsity_.disturbance.cols() > 0;
    const Terms coupling_bound = absolute_sum(j, columns_.coupling_bound, columns_.include);
    Terms spread = absolute_sum(j, columns_.images, columns_.images + k_);
    add_scaled(spread, 1, coupling_bound);
    spread = abbreviate(spread, name, 0);
    const Terms room =
        disturbed ? abbreviate(absolute_sum(j, columns_.disturbance + 1, columns_.coupling_bound),
                               name, 1)
                  : Terms();
    for (const int side : {1, -1}) {
      const auto require = [&](int which, Terms used, double share, const Terms& of) {
        add_scaled(used, -share, of);
        program_.row({kSegmentRow, name, which, side}, std::move(used), -kInfinity, 0);
      };
      Terms extent = lengths_[j];
      add_scaled(extent, -side, coefficients_[ZonotopeColumns::kAnchor][j]);
      Terms image = spread;
      add_scaled(image, side, coefficients_[ZonotopeColumns::kDrift][j]);
      if (request_.anchor) {
        require(0, image, 1,
                {{contraction_, set_.lengths(j) * (1 - side * (*request_.anchor)(j))}});
      } else {
        require(0, image, goal.contraction - goal.slack, extent);
        if (!goal.centred)
          require(1, product(Vector::Constant(1, goal.margin), {lengths_[j]})[0], 1, extent);
      }
      if (disturbed) {
        Terms disturbed = room;
        add_scaled(disturbed, side, coefficients_[columns_.disturbance][j]);
        add_scaled(image, 1, disturbed);
        require(2, image, 1 - goal.slack, extent);
        add_scaled(disturbed, 1, coupling_bound);
        require(3, disturbed, 1 - kLeastCore, extent);
      }
      if (goal.centred) break;
    }
  }

  const ZonotopeRequest& request_;
  const ZonotopeSparsity& sparsity_;
  const Generators& set_;
  const Matrix& preconditioner_;
  Matrix directions_;
  int n_;
  int k_;
  Blocks members_;
  ZonotopeColumns columns_;

  KeyedProgram program_;
  int one_ = 0;
  int disturbance_share_ = 0;
  int include_share_ = 0;
  int contraction_ = 0;
  Expression lengths_;
  Expression center_;
  Expression center_input_;
  std::vector<Expression> rotations_;
  std::vector<Expression> inputs_;
  std::vector<Expression> coefficients_;  ///< By column, then by generator.
};

}  // namespace

std::optional<ZonotopeSolution> solve_zonotope(const ZonotopeRequest& request,
                                               const KeyedProgram::Memory& start, double& budget,
                                               const std::function<void()>& on_progress) {
  ZonotopeProgram builder(request);
  if (!builder.program().solve(start, budget, on_progress)) return std::nullopt;
  return builder.solution();
}

}  // namespace setcbf::internal
