#include "filter/numerics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "model/direct_plant.hpp"

namespace setcbf::internal {
namespace {

constexpr double kLeastMargin = 10 * kProofTolerance;
constexpr double kMostMargin = 1e-3;
constexpr double kMostBuildUp = 1e-6;

double finite_or_one(double value) {
  return std::isfinite(value) ? value : 1;
}

double row_sensitivity(const Limits& limits, const Vector& origin, const Model& model) {
  const Frame& frame = model.frame;
  const Matrix rows = normalise(halfspaces(limits), origin, frame.u_scale);
  const Vector size = frame.u_eq.cwiseAbs().cwiseQuotient(frame.u_scale) + input_extent(model);
  return rows.rows() == 0 ? 0 : (rows.cwiseAbs() * size).maxCoeff();
}

}  // namespace

Vector input_extent(const Model& model) {
  const Limits& limits = model.sampled.input_limits;
  const Vector& rest = model.frame.u_eq;
  // A scale is half the range, so no input is further than 2 from the equilibrium. Only an open or
  // very generous limit has a smaller scale, and then the set keeps the input near that.
  return (limits.upper - rest)
      .cwiseMax(rest - limits.lower)
      .cwiseQuotient(model.frame.u_scale)
      .cwiseMin(2);
}

double input_row_sensitivity(const Model& model) {
  const Sampled& plant = model.sampled;
  const double input = row_sensitivity(plant.input_limits, model.frame.u_eq, model);
  if (!plant.rate_limits) return input;
  return std::max(input, row_sensitivity(*plant.rate_limits, Vector::Zero(plant.B.cols()), model));
}

double settling_steps(const Plant& plant) {
  // Discounting bounds the answer for a mode that no input reaches, where nothing is given away.
  for (const double discount : {1.0, 0.99}) {
    const Matrix A = discount * plant.A;
    const auto regulator = lqr(A, plant.B, Matrix::Identity(plant.states(), plant.states()),
                               Matrix::Identity(plant.inputs(), plant.inputs()));
    if (!regulator) continue;
    const double radius = real_eigen(A + plant.B * regulator->gain).spectral_radius;
    if (radius < 1 - 1e-9) return 1 / (1 - radius);
  }
  return 100;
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
  numerics.guard = 4 * numerics.tolerance + 32 * kEpsilon * input_row_sensitivity(model);
  numerics.margin = std::max({kLeastMargin, 8 * numerics.error, 16 * numerics.guard});
  if (!(proof.contraction <= 1 - numerics.margin)) {
    const double build_up = 2 * numerics.tolerance * settling_steps(model.plant);
    numerics.margin = std::max(numerics.margin, std::min(build_up, kMostBuildUp));
  }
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
