#include "codegen/float_numerics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace setcbf::internal {
namespace {

[[noreturn]] void refuse_float(const std::string& cause) {
  throw Refusal("Float cannot hold this problem: " + cause + ", or use --precision double.");
}

void require_float_range(const DesignData& design) {
  const Model& model = design.model;
  const std::vector<std::string> names = model.sampled.augmented_names();
  const auto check = [](double scale, const std::string& name) {
    if (scale > 1e-25 && scale < 1e25) return;
    refuse_float(fmt::format("the range of {} is {:.3g}. Use other units", name, scale));
  };
  for (Index i = 0; i < model.scale.size(); ++i) check(model.scale(i), names[i]);
  for (Index j = 0; j < model.frame.u_scale.size(); ++j)
    check(model.frame.u_scale(j), model.sampled.inputs[j]);
  const runtime::TuningData<double>& tuning = design.filter.tuning;
  for (int j = 0; j < tuning.variables; ++j) {
    if (tuning.metric[j * tuning.variables + j] < 1e10) continue;
    refuse_float("the inputs' weighted ranges differ by more than 1e10. Set filter.weights");
  }
}

/// The largest term of the error, to name it in a refusal.
std::string largest_cause(const Model& model, double from_origin, double from_inputs,
                          double from_rest) {
  if (from_origin > std::max(from_inputs, from_rest)) {
    Index worst = 0;
    model.origin.cwiseAbs().cwiseQuotient(model.scale).maxCoeff(&worst);
    return fmt::format("{} rests at {:.6g} but only ranges over {:.3g}. Measure it from there",
                       model.sampled.augmented_names()[worst], model.origin(worst),
                       2 * model.scale(worst));
  }
  if (from_inputs > from_rest) {
    return "an input's value is large beside its distance to a limit or its step under the rate "
           "limit. Measure it from its equilibrium";
  }
  return "the set is very thin, or the plant moves too little in one step. Sample more slowly, ask "
         "for a contraction";
}

}  // namespace

void require_float(const DesignData& design) {
  require_float_range(design);
  const Numerics numerics = design.numerics_for(true);
  const double shrink = design.summary.shrink;
  const double most =
      std::min(kMostFloatMargin * shrink + 2 * numerics.from_witness, kMostWitnessMargin * shrink);
  if (!(numerics.margin <= most)) {
    const double rest = numerics.margin / 2 - numerics.from_origin - numerics.from_inputs;
    refuse_float(
        fmt::format("rounding would need a margin of {:.3g} of the set, above the limit of {:.3g}. "
                    "The cause: {}",
                    numerics.margin, most,
                    largest_cause(design.model, numerics.from_origin, numerics.from_inputs, rest)));
  }
  const double each_step = numerics.error + numerics.tolerance;
  const bool slack = numerics.room >= each_step || design.proof.disturbance_slack >= each_step;
  if (design.summary.robust && !numerics.covered && !slack) {
    refuse_float(
        fmt::format("the set has too little slack against its disturbance to absorb rounding "
                    "of {:.2g} a step. Design it for a slightly larger disturbance",
                    each_step));
  }
}

}  // namespace setcbf::internal
