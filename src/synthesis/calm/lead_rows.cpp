#include "synthesis/calm/lead_rows.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/linalg.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kMostLeadRows = 300;
/// A zero nearer to the origin dies out by itself, and one at a smaller angle is a slow motion of
/// the plant, which only a much smaller set could prevent.
constexpr double kLeastZero = 0.5;
constexpr double kLargestCosine = 0.3;

/// One of each complex pair.
std::vector<std::complex<double>> eigenvalues_of(const Matrix& matrix) {
  const Matrix blocks = real_eigen(matrix).blocks;
  std::vector<std::complex<double>> values;
  for (Index i = 0; i < blocks.rows(); ++i) {
    const bool pair = i + 1 < blocks.rows() && blocks(i + 1, i) != 0;
    values.emplace_back(blocks(i, i), pair ? std::abs(blocks(i + 1, i)) : 0);
    i += pair ? 1 : 0;
  }
  return values;
}

/// The zeros of a row under the input that the filter answers it with. `metric` is the inverse of
/// the cost's matrix.
std::vector<std::complex<double>> zeros_of(Vector row, const Matrix& A, const Matrix& B,
                                           const Matrix& metric) {
  for (Index lag = 0; lag < A.rows(); ++lag, row = A.transpose() * row) {
    const Vector normal = B.transpose() * row;
    if (normal.isZero(0)) continue;
    const Vector effect = B * (metric * normal);
    const Matrix held = A - effect * (row.transpose() * A) / row.dot(effect);
    return held.allFinite() ? eigenvalues_of(held) : std::vector<std::complex<double>>{};
  }
  return {};
}

/// Nothing where no zero is to be moved.
std::optional<Vector> lead_row(const Vector& row, const Matrix& A, const Matrix& B,
                               const Matrix& metric, double target) {
  const Matrix identity = Matrix::Identity(A.rows(), A.rows());
  const std::vector<std::complex<double>> modes = eigenvalues_of(A);
  std::optional<Vector> lead;
  for (const std::complex<double> zero : zeros_of(row, A, B, metric)) {
    const auto is_mode = [&](std::complex<double> mode) { return std::abs(mode - zero) < 1e-4; };
    const bool alternates = std::abs(zero) > std::max(kLeastZero, -target) &&
                            zero.real() < kLargestCosine * std::abs(zero);
    if (!alternates || std::any_of(modes.begin(), modes.end(), is_mode)) continue;
    Matrix wanted = (A - target * identity) / (1 - target);
    Matrix present = (A - zero.real() * identity) / (1 - zero.real());
    if (zero.imag() != 0) {
      wanted = wanted * wanted;
      present = (A * A - 2 * zero.real() * A + std::norm(zero) * identity) / std::norm(1.0 - zero);
    }
    if (const auto moved = solve(present.transpose(), wanted.transpose() * lead.value_or(row)))
      lead = *moved;
  }
  return lead;
}

/// The states that a row holds, and those that act on them. Leaving the others out keeps the exact
/// zeros that the plant's structure is read from.
std::vector<int> states_behind(const Vector& row, const Matrix& A) {
  std::vector<int> states = nonzeros(row).indices;
  for (std::size_t k = 0; k < states.size(); ++k) {
    for (int j = 0; j < A.cols(); ++j) {
      if (A(states[k], j) != 0 && std::find(states.begin(), states.end(), j) == states.end())
        states.push_back(j);
    }
  }
  return states;
}

}  // namespace

std::optional<Frame> with_lead_rows(const Problem& problem, const Model& model, double target) {
  const Sampled& plant = model.sampled;
  Frame frame = model.frame;
  const Halfspaces limits = halfspaces(plant.state_limits);
  if (limits.h.size() > kMostLeadRows) return std::nullopt;
  const Matrix to_scaled = frame.x_scale.cwiseInverse().asDiagonal();
  const Matrix A = to_scaled * plant.A * frame.x_scale.asDiagonal();
  const Matrix B = to_scaled * plant.B;
  const Matrix weights = square_or_diagonal(problem.filter.weights, B.cols());
  const Matrix units = weights.diagonal().cwiseSqrt().cwiseInverse().asDiagonal();
  const Matrix metric = units * least_squares(units * weights * units, units);
  const Matrix rows = normalise(limits, frame.x_eq, frame.x_scale);

  std::vector<Vector> leads;
  for (Index i = 0; i < rows.rows(); ++i) {
    const Matrix pick = selection(states_behind(rows.row(i), A), A.rows());
    const std::optional<Vector> lead = lead_row(
        pick * rows.row(i).transpose(), pick * A * pick.transpose(), pick * B, metric, target);
    if (!lead || !lead->allFinite()) continue;
    const Vector clean = (lead->array().abs() > 1e-13 * lead->norm()).select(*lead, 0.0);
    leads.emplace_back(to_scaled * pick.transpose() * clean);
  }
  if (leads.empty()) return std::nullopt;
  Tightening& tightening = frame.tightening ? *frame.tightening : frame.tightening.emplace();
  tightening.lead_rows = from_rows(leads, A.rows());
  tightening.lead_bounds = (tightening.lead_rows * frame.x_eq).array() + 1;
  // A disturbance keeps the plant some steps' worth of it away from a limit. A slow lead row stands
  // further in than that, or the plant would rest on the limit's own facets.
  if (target > 0) {
    tightening.lead_bounds -=
        (2 / (1 - target) * plant.disturbance.support(tightening.lead_rows)).cwiseMin(0.5);
  }
  return frame;
}

}  // namespace setcbf::internal
