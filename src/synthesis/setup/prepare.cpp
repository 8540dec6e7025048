#include <fmt/core.h>

#include "filter/layout/budget.hpp"
#include "geometry/inner_rows.hpp"
#include "model/checks.hpp"
#include "synthesis/setup/equilibrium.hpp"
#include "synthesis/setup/scaling.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {
namespace {

/// The share by which a computed set keeps away from the limits.
constexpr double kLimitRoom = 1e-8;
constexpr Index kManyRows = 2'000;
constexpr Index kFewerRows = 250;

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

Model prepare_model(const Problem& problem, const Preparation& how) {
  validate(problem);
  validate_method(problem);
  const Sampled plant = sample(problem, how.centred);
  Frame frame;
  if (how.free_states) frame.free = unseen_states(problem, plant);
  if (how.centred) frame.centred = true;

  // A free state may drift while the others rest, and a constant input has no slack to search for.
  Sampled resting = plant;
  resting.input_limits = plant.widened_input_limits();
  const PlantUnits units = choose_units(resting);
  for (const int state : frame.free) {
    resting.A.row(state) = Vector::Unit(plant.A.rows(), state);
    resting.B.row(state).setZero();
    resting.offset(state) = 0;
  }
  Equilibrium point = find_equilibrium(problem, resting, units);
  for (Index j = 0; j < point.u.size(); ++j) {
    if (plant.is_constant(j)) point.u(j) = plant.input_limits.lower(j);
  }
  frame.x_eq = point.x;
  frame.u_eq = point.u;
  frame.x_scale = units.state.scale;
  frame.u_scale = units.input.scale;
  return model_to_design_for(problem, frame);
}

Model model_to_design_for(const Problem& problem, const Frame& frame) {
  Model model = make_model(problem, frame);
  const Index facets = problem.safe_set.max_facets.value_or(0);
  const auto fewer = [&](const Matrix& rows) {
    if (rows.rows() <= std::max(kManyRows, facets)) return Matrix();
    return inner_rows(rows, std::max(kFewerRows + 4 * rows.cols(), facets / 4)).rows;
  };
  model.fewer_state_rows = fewer(model.plant.state_rows);
  if (!model.plant.coupled()) model.fewer_input_rows = fewer(model.plant.input_rows);
  return model;
}

Task make_task(const Problem& problem, const Model& model, Progress progress, Slack slack) {
  Task task{problem.safe_set,
            model,
            model.plant,
            problem.safe_set.contraction.value_or(1),
            states_to_include(problem.safe_set.include, model),
            std::move(progress)};
  if (model.fewer_state_rows.size() > 0) task.plant.state_rows = model.fewer_state_rows;
  if (model.fewer_input_rows.size() > 0) task.plant.input_rows = model.fewer_input_rows;
  task.list_facets = prefers_facets(problem.filter, model.plant.inputs());
  const Matrix use = model.plant.state_rows * task.include.transpose();
  const bool touches = use.size() > 0 && use.maxCoeff() > 1 - 2 * kLimitRoom;
  if (!touches && (slack == Slack::ample || task.include.rows() == 0)) {
    task.plant.state_rows *= 1 + kLimitRoom;
    task.plant.input_rows *= 1 + kLimitRoom;
    task.plant.coupling *= 1 + kLimitRoom;
  }
  task.disturbance_scale = slack == Slack::ample ? 1.001 : 1.000001;
  task.plant.disturbance = model.plant.disturbance.scaled(task.disturbance_scale);
  return task;
}

}  // namespace setcbf::internal
