#include "filter/learned/learned_error.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "filter/set_gauge.hpp"
#include "verify/combination.hpp"
#include "verify/cover.hpp"
#include "verify/proof.hpp"

namespace setcbf::internal {
namespace {

double largest_difference(const Vector& a, const Vector& b) {
  const Vector difference = (a - b).cwiseAbs();
  return difference.allFinite() ? difference.maxCoeff() : kInfinity;
}

}  // namespace

std::optional<double> proved_error(const Polytope& fit, const SafeSet& source, const Model& model) {
  if (!fit.by_vertices) return std::nullopt;
  const std::optional<Vector> heights = checked_support(source, fit.rows);
  if (!heights) return std::nullopt;
  // source lies in `over` times the fit, and the fit in `under` times the source.
  const double over = largest_or_zero(*heights);
  const Matrix& vertices = fit.by_vertices->vertices;
  SetGauge gauge(source, model);
  double under = 0;
  for (Index i = 0; i < vertices.rows(); ++i) under = std::max(under, gauge(vertices.row(i)));
  under *= cover_factor(fit.rows, vertices, fit.by_vertices->cover);
  if (!std::isfinite(over + under)) return std::nullopt;
  return std::max({over - 1, 1 - 1 / under, 0.0}) + kProofTolerance;
}

double largest_error(const Matrix& rows, const Matrix& boundary) {
  Vector estimates(boundary.cols());
  for (Index j = 0; j < boundary.cols(); ++j) estimates(j) = (rows * boundary.col(j)).maxCoeff();
  return largest_difference(estimates, Vector::Ones(boundary.cols()));
}

double largest_error(const Network& network, const Matrix& boundary) {
  Vector gauges = Vector::Ones(boundary.cols());
  if (network.homogeneous()) return largest_difference(network(boundary), gauges);
  Random random(1);
  for (double& gauge : gauges) gauge = 1.25 * std::sqrt(random.uniform());
  gauges(0) = 0;
  const Vector estimates = network(boundary * gauges.asDiagonal());
  if (!estimates.allFinite()) return kInfinity;
  return largest_difference(estimates.cwiseMin(1), gauges.cwiseMin(1));
}

Matrix probe_states(const SafeSet& set, const Model& model, Index weights) {
  const Index count = std::clamp<Index>(200'000'000 / std::max<Index>(weights, 1), 32, 1'000);
  SetGauge gauge(set, model);
  Random random(1);
  Matrix states(model.plant.states(), count);
  for (Index j = 0; j < count; ++j) {
    const Vector ray = random.direction(model.plant.states());
    states.col(j) = ray / gauge(ray);
  }
  return states;
}

}  // namespace setcbf::internal
