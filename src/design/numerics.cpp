#include "design/numerics.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "model/direct_plant.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

constexpr double kLeastMargin = 10 * kProofTolerance;
constexpr double kMostBuildUp = 1e-6;

/// The relative error of one operation, with a little to spare for the terms of higher order.
constexpr double kFloatRoundoff = 1.001 * std::numeric_limits<float>::epsilon() / 2;
/// Twice that of double, for the rounding in scaling the plant and in a simulation of it.
constexpr double kDoubleRoundoff = std::numeric_limits<double>::epsilon();

/// A scale is half the range, so no input is further than 2 from the equilibrium. Only an open or
/// very generous limit has a smaller scale, and then the certificate's inputs count.
Vector input_extent(const Model& model, const Proof& proof) {
  const Vector& rest = model.frame.u_eq;
  const double used = model.sampled.remembered() > 0
                          ? state_extent(proof, model.plant.states()).tail(rest.size()).maxCoeff()
                          : proof.input_radius;
  return furthest_inputs(model).cwiseMin(std::isfinite(used) ? std::max(2.0, used) : 2);
}

/// The sizes of the normalised rows of the input and rate limits. Bounds are kept exactly, and are
/// not among them.
Matrix limit_sizes(const Model& model) {
  const Vector& scale = model.frame.u_scale;
  const auto rows = [&](const Limits& limits, const Vector& origin) {
    return Matrix(normalise({limits.H, limits.h, {}}, origin, scale).cwiseAbs());
  };
  Matrix sizes =
      stack(Matrix::Zero(1, scale.size()), rows(model.sampled.input_limits, model.frame.u_eq));
  if (model.sampled.rate_limits) sizes = stack(sizes, rows(*model.sampled.rate_limits, 0 * scale));
  return stack(
      sizes,
      output_rows(direct_plant(model.sampled, model.frame)).rightCols(scale.size()).cwiseAbs());
}

/// What one step's rounding can do, in unit roundoffs unless it says otherwise.
struct RoundingTerms {
  double origin = 0;        ///< To a level, because the user does not count from the equilibrium.
  double sums = 0;          ///< To a level, in the products and sums of the step.
  double limits = 0;        ///< To a row of the input or rate limits.
  double input_effect = 0;  ///< The most that the inputs add to a level, as it is.
  double residual = 0;      ///< What the equilibrium's own error adds to a level, as it is.
};

RoundingTerms rounding_terms(const Arithmetic& arithmetic, const Plant& plant,
                             const Vector& inputs) {
  const Model& model = arithmetic.model;
  const Matrix& rows = arithmetic.set.rows;
  const auto n = static_cast<double>(plant.states());
  const auto m = static_cast<double>(plant.inputs());
  const Vector extent = state_extent(arithmetic.proof, plant.states());
  Vector far_x = model.origin.cwiseAbs().cwiseQuotient(model.scale);
  for (const int state : model.frame.free) far_x(state) = 0;
  const Vector far_u = model.frame.u_eq.cwiseAbs().cwiseQuotient(model.frame.u_scale);
  const Vector input_effect = plant.B.cwiseAbs() * inputs;

  // A state's way into a level: 5 roundings to scale it, n + 1 in A y, n + 1 in the row, and m + 1
  // as the input and the bound join. An input's: 2 in its bounds, 4 to scale it, m + 1 in B v, and
  // n + 1 in the row.
  Vector sums = (2 * n + m + 8) * (plant.A.cwiseAbs() * extent) + (n + m + 8) * input_effect;
  Vector origin = 2 * (plant.A.cwiseAbs() * far_x) + 5 * (plant.B.cwiseAbs() * far_u);
  // A constant input is returned as the nearest number, and its part of the offset is rounded.
  const Vector constants = model.sampled.constant_terms.cwiseProduct(model.frame.x_gain());
  if (!constants.isZero(0)) origin.head(constants.size()) += 2 * constants;
  if (const std::optional<Slopes>& slopes = model.slopes) {
    // Each slope is one more sum, times a parameter that is rounded as it is scaled.
    const auto count = static_cast<double>(slopes->matrices.size());
    sums += (count + 1) * (plant.A.cwiseAbs() * extent) +
            (n + m + count + 6) * slopes->drift.cwiseAbs();
    for (Index k = 0; k < slopes->far.size(); ++k) {
      const Matrix sizes = slopes->matrices[k].cwiseAbs();
      sums +=
          (2 * n + m + count + 14 + 2 * slopes->far(k)) * (sizes * stack(extent, Vector::Ones(1)));
      origin += 2 * (sizes.leftCols(far_x.size()) * far_x);
    }
  }
  const Matrix outputs = output_rows(plant).leftCols(plant.states()).cwiseAbs();
  const double of_states = (n + m + 8) * largest_or_zero(outputs * (far_x + 3 * extent));
  if (!arithmetic.set.listed) {
    // A carried witness also meets the rounding of the next measurement.
    sums += 5 * extent;
    origin += 2 * far_x;
  }
  return {(rows * origin).maxCoeff(), (rows * sums).maxCoeff() + 4,
          (m + 5) * (limit_sizes(model) * (far_u + inputs)).maxCoeff() + of_states,
          (rows * input_effect).maxCoeff(), rows.rowwise().sum().maxCoeff() * model.residual};
}

/// Sets the error, the tolerance, the limits' margin and the margin that one step needs.
void size_margin(Numerics& numerics, const RoundingTerms& terms, const SetRounding& set) {
  const double all = terms.origin + terms.sums + set.evaluation;
  numerics.error = kDoubleRoundoff * (all + terms.origin) + terms.residual + set.leftover +
                   kNegligibleNormal * terms.input_effect;
  if (!numerics.single) {
    numerics.tolerance = std::max(set.listed ? 1e-13 : 2e-12, kDoubleRoundoff * terms.sums / 4);
    numerics.limit_margin = 4 * numerics.tolerance + 8 * kDoubleRoundoff * terms.limits;
    numerics.margin = std::max({kLeastMargin, 8 * numerics.error, 16 * numerics.limit_margin});
    numerics.search_tolerance = numerics.margin / 16;
    return;
  }
  numerics.from_origin = kFloatRoundoff * terms.origin;
  numerics.from_inputs = kFloatRoundoff * terms.limits;
  numerics.from_witness = kFloatRoundoff * set.evaluation;
  numerics.error += kFloatRoundoff * all;
  numerics.tolerance = kFloatRoundoff * (set.listed ? 4 * (2 + terms.input_effect) : 64);
  numerics.limit_margin = 4 * numerics.from_inputs;
  numerics.margin = 2 * (numerics.error + numerics.tolerance) + numerics.limit_margin;
  numerics.search_tolerance = numerics.tolerance;
}

}  // namespace

Vector furthest_inputs(const Model& model) {
  const Limits& limits = model.sampled.input_limits;
  const Vector& rest = model.frame.u_eq;
  return (limits.upper - rest).cwiseMax(rest - limits.lower).cwiseQuotient(model.frame.u_scale);
}

Vector state_extent(const Proof& proof, Index states) {
  return proof.extent.size() == states && proof.extent.allFinite() ? proof.extent
                                                                   : Vector::Ones(states);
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

Numerics make_numerics(const Arithmetic& arithmetic, bool single) {
  const auto& [model, proof, set, robust, proved] = arithmetic;
  const double roundoff = single ? kFloatRoundoff : kDoubleRoundoff;
  const Plant plant = direct_plant(model.sampled, model.frame);
  const auto terms_of_an_input = static_cast<double>(plant.states() + plant.inputs() + 6);
  const double limit_lipschitz = limit_sizes(model).rowwise().sum().maxCoeff();
  Numerics numerics;
  numerics.single = single;
  numerics.input_extent = input_extent(model, proof);
  numerics.input_gain = (set.rows * plant.B.cwiseAbs()).colwise().maxCoeff();
  numerics.input_rounding = terms_of_an_input * roundoff + kNegligibleNormal;
  numerics.limit_gain = limit_lipschitz;
  numerics.inputs_bounded = numerics.input_extent == furthest_inputs(model);
  const RoundingTerms terms = rounding_terms(arithmetic, plant, numerics.input_extent);
  size_margin(numerics, terms, set);
  // Moving each input by this much costs a level no more than its tolerance, and a limit no more
  // than a quarter of its margin.
  numerics.input_tolerance = numerics.tolerance / std::max(1.0, numerics.input_gain.sum());
  if (limit_lipschitz > 0)
    numerics.input_tolerance =
        std::min(numerics.input_tolerance, numerics.limit_margin / (4 * limit_lipschitz));

  // A witness is safe by induction, whether or not rounding lets its evaluation show that.
  const double evaluation = roundoff * set.evaluation;
  numerics.needed_room =
      numerics.margin / 2 + numerics.error - 2 * evaluation + roundoff * set.shift +
      numerics.tolerance + numerics.search_tolerance +
      (limit_lipschitz > 0 ? numerics.limit_margin * std::max(1.0, terms.input_effect) : 0);
  numerics.least_margin = numerics.margin;
  numerics.room = std::min(robust ? proof.room : 1 - proof.contraction, 1 - proof.coupled_use);
  numerics.covered = proved && numerics.room >= numerics.needed_room;
  if (!numerics.covered) {
    const double build_up =
        2 * numerics.tolerance * std::min(set.settling, settling_steps(model.plant));
    if (single && std::isfinite(set.settling)) numerics.from_witness += build_up / 2;
    numerics.margin = single ? numerics.margin + build_up
                             : std::max(numerics.margin, std::min(build_up, kMostBuildUp));
  }
  numerics.conflict_tolerance = (single ? 3 : 32) * numerics.margin;
  numerics.safe_level = !proved            ? kInfinity
                        : numerics.covered ? 1 - numerics.margin / 2
                                           : 1 + numerics.margin / 2;
  return numerics;
}

}  // namespace setcbf::internal
