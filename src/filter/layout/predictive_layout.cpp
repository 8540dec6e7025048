#include <algorithm>

#include "base/linalg.hpp"
#include "filter/layout/layout.hpp"
#include "sets/plan_table.hpp"

namespace setcbf::internal {
namespace {

bool gain_keeps_terminal_set(const Predictive& set) {
  const std::optional<FeedbackCertificate>& feedback = set.terminal.by_feedback;
  return feedback && feedback->gain == set.gain && feedback->offset.isZero(0);
}

/// How errors in the states of a plan move its gauge.
struct PlanSensitivity {
  Vector first;  ///< The most per unit of each component of the first state.
  Matrix every;  ///< For each constraint, the most per unit of each component at every stage.
};

/// `limits` are on the state, with the feedback in place of the input.
PlanSensitivity plan_sensitivity(const Matrix& limits, const Matrix& terminal, const Matrix& loop,
                                 const runtime::Horizon<double>& plans) {
  const auto weights = [&](int stage) {
    return Vector::Map(plans.weights.data + stage * plans.weight_stride, plans.limits.rows);
  };
  const auto terminal_weights = Vector::Map(plans.terminal_weights.data, plans.terminal.rows);
  Matrix rows = stack(limits, terminal);
  PlanSensitivity result{Vector::Zero(loop.rows()), rows.cwiseAbs()};
  for (int stage = 0; stage < plans.stages; ++stage) {
    const Matrix weighted =
        weights(stage).asDiagonal() * rows.topRows(plans.limits.rows).cwiseAbs();
    result.first = result.first.cwiseMax(weighted.colwise().maxCoeff().transpose());
    rows = rows * loop;
    result.every += rows.cwiseAbs();
  }
  const Matrix last = terminal_weights.asDiagonal() * rows.bottomRows(terminal.rows()).cwiseAbs();
  result.first = result.first.cwiseMax(last.colwise().maxCoeff().transpose());
  // Limits only tighten along the horizon.
  const Vector heaviest = stack(weights(plans.stages - 1), terminal_weights);
  result.every = heaviest.asDiagonal() * result.every;
  return result;
}

}  // namespace

runtime::PredictiveData<double> lay_out_oracle(const Predictive& set, const Layout& layout) {
  const Plant& plant = layout.model.plant;
  Storage& storage = layout.storage;
  const PlanTable table(set, plant, PlanTable::Part::set);
  runtime::PredictiveData<double> data{};
  data.robust_level = 1;
  data.pivot_bound = table.sizes.iteration_bound;
  data.plans = table.view([&](const Matrix& values) { return storage.keep(values); });
  if (!layout.robust) return data;

  const PlanTable core(set, plant, PlanTable::Part::core);
  data.core_weights = storage.keep(core.weights);
  data.core_terminal_weights = storage.keep(core.terminal_weights);
  data.core_exit_weight = core.sizes.exit_weight;
  const Index limits = table.sizes.limits.rows;
  data.robust_level =
      std::min(table.weights.topRows(limits).cwiseQuotient(core.weights.topRows(limits)).minCoeff(),
               1 / core.terminal_weights.maxCoeff());
  return data;
}

SetTables lay_out(const Predictive& set, const Layout& layout) {
  const Plant& plant = layout.model.plant;
  runtime::PredictiveData<double> data = lay_out_oracle(set, layout);
  data.contraction = set.contraction;
  if (!gain_keeps_terminal_set(set)) {
    // A plan that ended early would lack the inputs that keep it in the terminal set.
    data.plans.exit_weight = data.core_exit_weight = 0;
    data.last_extent = std::max(layout.proof.input_radius, 1.0);
  }

  const runtime::Horizon<double> plans = layout.robust ? data.core() : data.plans;
  const Matrix loop = (plant.A + plant.B * set.gain) / set.contraction;
  const Matrix limits =
      stack(stack(plant.state_rows, set.closing_rows), plant.input_rows * set.gain);
  const PlanSensitivity sensitivity = plan_sensitivity(limits, set.terminal.rows, loop, plans);
  const Vector extent = state_extent(layout.proof, plant.states());
  const Vector feedback = set.gain.cwiseAbs() * extent;
  // An input limit is a sum over the feedback and the correction, which may cancel.
  const Vector input_rows =
      Vector::Map(plans.weights.data + (plans.stages - 1) * plans.weight_stride, plans.limits.rows)
          .tail(plant.input_rows.rows())
          .cwiseProduct(plant.input_rows.cwiseAbs().rowwise().sum());
  const double direct = input_rows.size() > 0 ? input_rows.maxCoeff() : 0;
  const double per_correction =
      (sensitivity.every * plant.B.cwiseAbs().rowwise().sum()).maxCoeff() / set.contraction +
      direct;
  const double of_states = (sensitivity.every * (loop.cwiseAbs() * extent)).maxCoeff() +
                           direct * feedback.maxCoeff() + (limits.cwiseAbs() * extent).maxCoeff();
  const auto terms = static_cast<double>(plans.width() + 3);
  data.correction_extent = 2 + feedback.maxCoeff();
  data.correction_rounding = terms * per_correction;

  SetRounding rounding;
  rounding.rows = sensitivity.first.transpose();
  rounding.evaluation = terms * (of_states + per_correction * data.correction_extent);
  // Each correction is rounded twice, and the input that acts is a sum of its own.
  rounding.shift = 2 * per_correction * data.correction_extent +
                   terms * sensitivity.first.dot(plant.B.cwiseAbs().rowwise().sum()) *
                       (feedback.maxCoeff() + data.correction_extent);
  if (data.last_extent > 0) rounding.shift += 2 * rounding.evaluation;
  return {data, rounding};
}

}  // namespace setcbf::internal
