#include "filter/numerics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/direct_plant.hpp"

namespace setcbf::internal {
namespace {

constexpr double kLeastMargin = 10 * kProofTolerance;
constexpr double kMostMargin = 1e-3;

double finite_or_one(double value) {
  return std::isfinite(value) ? value : 1;
}

double row_sensitivity(const Limits& limits, const Vector& origin, const Frame& frame) {
  if (limits.H.rows() == 0) return 0;
  const Matrix rows = normalise({limits.H, limits.h, {}}, origin, frame.u_scale);
  const Vector size = frame.u_eq.cwiseAbs().cwiseQuotient(frame.u_scale).array() + 1;
  return (rows.cwiseAbs() * size).maxCoeff();
}

}  // namespace

double input_row_sensitivity(const Model& model) {
  const Sampled& plant = model.sampled;
  const double input = row_sensitivity(plant.input_limits, model.frame.u_eq, model.frame);
  if (!plant.rate_limits) return input;
  const Vector zero = Vector::Zero(plant.B.cols());
  return std::max(input, row_sensitivity(*plant.rate_limits, zero, model.frame));
}

Numerics double_numerics(const Model& model, const Proof& proof, bool listed) {
  constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
  const Plant plant = direct_plant(model.sampled, model.frame);
  const double steepness = finite_or_one(proof.steepness);
  const double radius = finite_or_one(proof.radius);
  const Matrix A = plant.A.cwiseAbs();
  const Matrix B = plant.B.cwiseAbs();
  const Vector far_x = model.origin.cwiseAbs().cwiseQuotient(model.scale);
  const Vector far_u = model.frame.u_eq.cwiseAbs().cwiseQuotient(model.frame.u_scale);
  // The terms of the next state about the equilibrium, and what the user's own origin adds.
  const Vector near = (A.rowwise().sum() * radius + B.rowwise().sum()).array() + radius;
  const Vector whole = near + A * far_x + B * far_u + far_x;

  Numerics numerics;
  numerics.error =
      steepness * (static_cast<double>(A.rows()) * model.residual + 4 * kEpsilon * whole.sum());
  const double least_tolerance = listed ? 1e-13 : 2e-12;
  numerics.tolerance = std::max(least_tolerance, 2 * kEpsilon * steepness * near.maxCoeff());
  numerics.guard = 4 * numerics.tolerance + 8 * kEpsilon * input_row_sensitivity(model);
  numerics.margin = std::max({kLeastMargin, 8 * numerics.error, 16 * numerics.guard});
  numerics.zone = 32 * numerics.margin;
  if (!(numerics.margin <= kMostMargin)) {
    throw Refusal(fmt::format(
        "Rounding in double could move the state by {:.2g} of the set's size in one step, too much "
        "for a guarantee. The set is very thin, or tiny beside the equilibrium's values: measure "
        "the states from a nearer origin, or shorten the sampling period.",
        numerics.margin / 8));
  }
  return numerics;
}

}  // namespace setcbf::internal
