#include "design/float_shortfall.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "design/summary_text.hpp"

namespace setcbf::internal {
namespace {

/// A set that is this many units long has a state that all but lacks a limit.
constexpr double kLongSet = 20;

/// Names the largest term of the error, with its remedy.
std::string largest_cause(const CheckedDesign& design, const Numerics& numerics) {
  const Model& model = design.model;
  const std::vector<std::string> names = model.sampled.augmented_names();
  const double rest = numerics.margin / 2 - numerics.from_origin - numerics.from_inputs;
  Index worst = 0;
  if (numerics.from_origin > std::max(numerics.from_inputs, rest)) {
    model.origin.cwiseAbs().cwiseQuotient(model.scale).maxCoeff(&worst);
    return fmt::format("{} rests at {:.6g} but only ranges over {:.3g}. Measure it from there",
                       names[worst], model.origin(worst), 2 * model.scale(worst));
  }
  if (numerics.from_inputs > rest) {
    return "an input's value is large beside its distance to a limit or its step under the rate "
           "limit. Measure it from its equilibrium";
  }
  const double longest = state_extent(design.proof, model.plant.states()).maxCoeff(&worst);
  if (longest > kLongSet) {
    return fmt::format("{} may go as far as {:.3g} from its rest. Limit it to a tenth of that",
                       names[worst], longest * model.scale(worst));
  }
  if (as_implicit(design.record.set) == nullptr && !design.rounding.listed)
    return "the set's plans or coefficients cancel too much. Use method: implicit";
  return "the set is very thin, or the plant moves too little in one step. Sample more slowly, ask "
         "for a contraction";
}

}  // namespace

std::optional<std::string> float_shortfall(const CheckedDesign& design) {
  if (const std::optional<EstimatorModel>& estimator = design.model.estimator) {
    const Vector& allowed = design.model.frame.tightening->estimator->rounding;
    for (Index i = 0; i < allowed.size(); ++i) {
      if (estimator->float_rounding(i) <= allowed(i)) continue;
      return fmt::format(
          "rounding could move the estimate of {0} by {1:.2g} a step, which would cost too much of "
          "the set. Measure {0} from the middle of its range, give each state limits",
          design.model.sampled.states[i], estimator->float_rounding(i));
    }
  }
  const Numerics numerics = design.numerics_for(true);
  const double shrink = design.shrink();
  const double most =
      std::min(kMostFloatMargin * shrink + 2 * numerics.from_witness, kMostWitnessMargin * shrink);
  if (!(numerics.margin <= most)) {
    return fmt::format(
        "rounding would need a margin of {} of the set, above the limit of {:.3g}%. The cause: {}",
        percent_at_most(numerics.margin), std::floor(1e4 * most) / 100,
        largest_cause(design, numerics));
  }
  const double each_step = numerics.error + numerics.tolerance;
  const bool slack = numerics.room >= each_step || design.proof.disturbance_slack >= each_step;
  if (!design.robust() || design.record.unproved || numerics.covered || slack) return std::nullopt;
  return fmt::format(
      "the set has too little slack against its disturbance to absorb rounding of {:.2g} a step. "
      "Design it for a slightly larger disturbance",
      each_step);
}

}  // namespace setcbf::internal
