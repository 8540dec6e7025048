#include "codegen/float_numerics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/direct_plant.hpp"

namespace setcbf::internal {
namespace {

/// The relative error of one operation, with a little to spare for the terms of higher order.
constexpr double kUnitRounding = 1.001 * std::numeric_limits<float>::epsilon() / 2;
constexpr double kMostFloatMargin = 0.01;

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

/// Rows whose products with an error of the next state bound its gauge.
Matrix sensitivity_rows(const DesignData& design) {
  if (const auto* polytope = std::get_if<Polytope>(&design.record.set))
    return polytope->rows.cwiseAbs();
  return Matrix::Constant(1, design.model.plant.states(), design.proof.steepness);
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

Numerics float_numerics(const DesignData& design) {
  require_float_range(design);
  const Model& model = design.model;
  const Proof& proof = design.proof;
  const Plant plant = direct_plant(model.sampled, model.frame);
  const auto n = static_cast<double>(plant.states());
  const auto m = static_cast<double>(plant.inputs());
  const Matrix rows = sensitivity_rows(design);
  const bool listed = std::holds_alternative<Polytope>(design.record.set);

  // A state's way into a row: 5 roundings to scale it, n + 1 in A y, n + 1 in the facet, and m + 1
  // as the input and the bound join. An input's: m + 2 in the row, and 3 to unscale it.
  const Vector drift = plant.A.cwiseAbs().rowwise().sum() * proof.radius;
  const Vector push = plant.B.cwiseAbs() * input_extent(model);
  const Vector origin =
      2 * plant.A.cwiseAbs() * model.origin.cwiseAbs().cwiseQuotient(model.scale) +
      2 * plant.B.cwiseAbs() * model.frame.u_eq.cwiseAbs().cwiseQuotient(model.frame.u_scale);
  const double from_origin = kUnitRounding * (rows * origin).maxCoeff();
  const double from_terms =
      kUnitRounding * ((rows * ((2 * n + m + 8) * drift + (m + 5) * push)).maxCoeff() + 4);
  const double from_inputs = kUnitRounding * (m + 5) * input_row_sensitivity(model);

  Numerics numerics;
  numerics.single = true;
  numerics.error = design.numerics.error + from_origin + from_terms;
  numerics.tolerance =
      listed ? 4 * kUnitRounding * (2 + (rows * push).maxCoeff()) : 64 * kUnitRounding;
  numerics.guard = 2 * from_inputs;
  const double each_step = numerics.error + numerics.tolerance + numerics.guard;
  // A set that contracts by more than one step's errors forgets them at once.
  const bool forgets = std::max(proof.contraction, design.filter.tuning.robust ? proof.reach : 0) <=
                       1 - 2 * each_step;
  const double build_up = forgets ? 0 : 2 * numerics.tolerance * settling_steps(model.plant);
  numerics.margin = 2 * each_step + build_up;
  numerics.zone = 3 * numerics.margin;

  if (!(numerics.margin <= kMostFloatMargin * design.filter.tuning.shrink)) {
    refuse_float(fmt::format(
        "rounding would need a margin of {:.2g} of the set, above the limit of {}. The cause: {}",
        numerics.margin, kMostFloatMargin,
        largest_cause(model, from_origin, from_inputs, from_terms + build_up)));
  }
  const bool slack = proof.reach <= 1 - each_step || proof.disturbance_slack >= each_step;
  if (design.summary.robust && !slack) {
    refuse_float(
        fmt::format("the set has too little slack against its disturbance to absorb rounding "
                    "of {:.2g} a step. Design it for a slightly larger disturbance",
                    each_step));
  }
  return numerics;
}

}  // namespace setcbf::internal
