#include "verify/combination.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

struct CombinationFit {
  double sum = kInfinity;
  double residual = kInfinity;  // in the 1-norm
  double factor = 0;            // on the weights
};

/// The weights are scaled to fit first, so that they also serve a positive multiple of the target.
CombinationFit fit_combination(const Matrix& basis, const SparseVector& weights,
                               const Vector& target, std::string_view what) {
  if (weights.indices.size() != weights.values.size()) {
    throw InputError(fmt::format("the certificate's {} has {} indices for {} weights", what,
                                 weights.indices.size(), weights.values.size()));
  }
  Vector made = Vector::Zero(basis.cols());
  double sum = 0;
  double magnitude = 0;
  for (std::size_t k = 0; k < weights.indices.size(); ++k) {
    const int index = weights.indices[k];
    if (index < 0 || index >= basis.rows()) {
      throw InputError(fmt::format("the certificate's {} has the index {}; it must be below {}",
                                   what, index, basis.rows()));
    }
    if (!(weights.values[k] >= 0)) return {};
    made += weights.values[k] * basis.row(index);
    sum += weights.values[k];
    magnitude += weights.values[k] * basis.row(index).lpNorm<1>();
  }
  const double square = made.squaredNorm();
  const double factor = square > 0 ? std::max(0.0, made.dot(target) / square) : 0;
  const double share = rounding_share(static_cast<Index>(weights.indices.size()));
  const CombinationFit fit{factor * sum * (1 + share),
                           (target - factor * made).lpNorm<1>() + share * factor * magnitude,
                           factor};
  return std::isfinite(fit.sum + fit.residual) ? fit : CombinationFit{};
}

void require_count(const std::vector<SparseVector>& weights, Index count, std::string_view what) {
  if (static_cast<Index>(weights.size()) == count) return;
  throw InputError(fmt::format("the certificate's {} has {} entries; it must have {}", what,
                               weights.size(), count));
}

}  // namespace

void require_shape(const Matrix& matrix, Index rows, Index columns, std::string_view what) {
  if (matrix.rows() == rows && matrix.cols() == columns) return;
  throw InputError(fmt::format("the set's {} is {} by {}; it must be {} by {}", what, matrix.rows(),
                               matrix.cols(), rows, columns));
}

void require_indices(std::vector<int> indices, Index size, std::string_view what) {
  std::sort(indices.begin(), indices.end());
  if (!indices.empty() && indices.front() >= 0 && indices.back() < size &&
      std::adjacent_find(indices.begin(), indices.end()) == indices.end())
    return;
  throw InputError(
      fmt::format("the set's {} must be one or more different numbers below {}", what, size));
}

double largest_or_zero(const Vector& values) {
  if (values.hasNaN()) return std::nan("");
  return values.size() == 0 ? 0 : std::max(0.0, values.maxCoeff());
}

Vector largest_products(const Matrix& directions, const Matrix& points) {
  if (directions.rows() == 0) return {};
  const Vector extent = points.cwiseAbs().colwise().maxCoeff();
  const Vector magnitude = directions.cwiseAbs() * extent;
  // Finite magnitudes rule out overflow, and with it a NaN that a maximum would hide.
  if (!points.allFinite() || !magnitude.allFinite()) {
    return Vector::Constant(directions.rows(), kInfinity);
  }
  constexpr Index kBlock = 32;
  Vector largest = Vector::Constant(directions.rows(), -kInfinity);
  Matrix products;
  for (Index first = 0; first < points.rows(); first += kBlock) {
    const Matrix block =
        points.middleRows(first, std::min(kBlock, points.rows() - first)).transpose();
    products.noalias() = directions * block;
    for (Index k = 0; k < products.cols(); ++k) largest = largest.cwiseMax(products.col(k));
  }
  return largest + rounding_share(points.cols()) * magnitude;
}

CombinationBounds::CombinationBounds(const Matrix& basis, const std::vector<SparseVector>& axes)
    : basis_(basis), axes_(axes), units_(Vector::Zero(basis.cols())) {
  const Index n = basis.cols();
  require_count(axes, 2 * n, "axes");
  CombinationFit worst{0, 0};
  for (Index k = 0; k < 2 * n; ++k) {
    const Vector axis = Vector::Unit(n, k % n) * (k < n ? 1 : -1);
    const CombinationFit fit = fit_combination(basis, axes[k], axis, "axes");
    units_(k % n) = std::max(units_(k % n), fit.sum);
    worst = {std::max(worst.sum, fit.sum), std::max(worst.residual, fit.residual)};
  }
  // unit <= sum + residual * unit.
  if (worst.residual < 0.5) unit_ = worst.sum / (1 - worst.residual);
  units_.array() += std::isfinite(unit_) ? worst.residual * unit_ : kInfinity;
}

SparseVector CombinationBounds::completed(const Vector& target, const SparseVector& weights) const {
  constexpr double kNegligible = 1e-12;
  constexpr int kMostRounds = 50;  // Each at least halves what is left.
  const Index n = basis_.cols();
  std::map<int, double> sums;
  Vector left = target;
  const auto add = [&](const SparseVector& part, const Vector& goal) {
    const double factor = fit_combination(basis_, part, goal, "weights").factor;
    for (std::size_t k = 0; k < part.indices.size() && factor > 0; ++k) {
      sums[part.indices[k]] += factor * part.values[k];
      left -= factor * part.values[k] * basis_.row(part.indices[k]);
    }
  };
  add(weights, target);
  for (int round = 0; round < kMostRounds && unit_ * left.lpNorm<1>() > kNegligible; ++round) {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): add changes left.
    const Vector rest = left;
    for (Index i = 0; i < n; ++i) add(axes_[rest(i) < 0 ? n + i : i], rest(i) * Vector::Unit(n, i));
  }
  SparseVector result;
  for (const auto& [index, value] : sums) {
    result.indices.push_back(index);
    result.values.push_back(value);
  }
  return result;
}

Vector CombinationBounds::operator()(const Matrix& targets,
                                     const std::vector<SparseVector>& weights, const Vector& error,
                                     std::string_view what) const {
  require_count(weights, targets.rows(), what);
  Vector bounds(targets.rows());
  for (Index i = 0; i < targets.rows(); ++i) {
    const CombinationFit fit = fit_combination(basis_, weights[i], targets.row(i), what);
    const double bound = fit.sum + unit_ * (fit.residual + (error.size() == 0 ? 0 : error(i)));
    bounds(i) = std::isnan(bound) ? kInfinity : bound;
  }
  return bounds;
}

}  // namespace setcbf::internal
