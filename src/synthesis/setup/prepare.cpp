#include <fmt/core.h>

#include "filter/layout/budget.hpp"
#include "model/checks.hpp"
#include "synthesis/setup/equilibrium.hpp"
#include "synthesis/setup/scaling.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {
namespace {

/// The share by which a computed set keeps away from the limits.
constexpr double kLimitRoom = 1e-8;

Matrix states_to_include(const Matrix& given, const Model& model) {
  Matrix states = Matrix::Zero(given.rows(), model.plant.states());
  for (Index i = 0; i < given.rows(); ++i) {
    const Vector x = given.row(i);
    if (!model.sampled.state_limits.contains(x)) {
      throw Refusal(fmt::format("No set can include {}: it is outside the state limits.",
                                describe_values(model.sampled.states, x)),
                    {x.begin(), x.end()});
    }
    states.row(i).head(x.size()) = (x - model.frame.x_eq).cwiseQuotient(model.frame.x_scale);
  }
  return states;
}

}  // namespace

Model prepare_model(const Problem& problem) {
  validate(problem);
  validate_method(problem);
  const Sampled plant = sample(problem);
  const PlantUnits units = choose_units(plant);
  const Equilibrium point = find_equilibrium(problem, plant, units);
  return make_model(problem, {point.x, point.u, units.state.scale, units.input.scale});
}

Task make_task(const Problem& problem, const Model& model, Progress progress, Slack slack) {
  Task task{problem.safe_set,
            model,
            model.plant,
            problem.safe_set.contraction.value_or(1),
            states_to_include(problem.safe_set.include, model),
            std::move(progress)};
  task.list_facets = prefers_facets(problem.filter, model.plant.inputs());
  const Matrix use = model.plant.state_rows * task.include.transpose();
  const bool touches = use.size() > 0 && use.maxCoeff() > 1 - 2 * kLimitRoom;
  if (!touches && (slack == Slack::ample || task.include.rows() == 0)) {
    task.plant.state_rows *= 1 + kLimitRoom;
    task.plant.input_rows *= 1 + kLimitRoom;
  }
  task.plant.disturbance = model.plant.disturbance.scaled(slack == Slack::ample ? 1.001 : 1.000001);
  return task;
}

}  // namespace setcbf::internal
