#include <fmt/core.h>

#include "base/linalg.hpp"
#include "filter/layout/budget.hpp"
#include "geometry/inner_rows.hpp"
#include "model/checks.hpp"
#include "model/parameters/parameters.hpp"
#include "synthesis/setup/equilibrium.hpp"
#include "synthesis/setup/scaling.hpp"
#include "synthesis/setup/units_by_reach.hpp"
#include "synthesis/task.hpp"
#include "synthesis/tightening/choose.hpp"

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
      const bool within = model.actual.state_limits.contains(x);
      throw Refusal(
          fmt::format("No set can include {}: it is {}.", describe_values(model.sampled.states, x),
                      within ? "within the margins that the state limits need for between_samples "
                               "or measurement_error, or for the parameters"
                             : "outside the state limits"),
          {x.begin(), x.end()});
    }
    states.row(i).head(x.size()) = (x - model.frame.x_eq).cwiseQuotient(model.frame.x_scale);
  }
  return states;
}

/// Moves the frame to an equilibrium of this plant. A free state may drift while the others rest,
/// and a constant input has no slack to search for.
void place_frame(const Problem& problem, const Sampled& plant, const PlantUnits& units,
                 Frame& frame, bool steady = false) {
  Sampled resting = plant;
  resting.input_limits = plant.widened_input_limits();
  for (const int state : frame.free) {
    resting.A.row(state) = Vector::Unit(plant.A.rows(), state);
    resting.B.row(state).setZero();
    resting.offset(state) = 0;
  }
  Equilibrium point = find_equilibrium(problem, resting, units, steady);
  for (Index j = 0; j < point.u.size(); ++j) {
    if (plant.is_constant(j)) point.u(j) = plant.input_limits.lower(j);
  }
  frame.x_eq = point.x;
  frame.u_eq = point.u;
}

/// The same model under a tightening, which may leave its equilibrium outside. `cause` is the key
/// that asks for it.
Model tightened_model(const Problem& problem, const Model& model, const PlantUnits& units,
                      const Tightening& tightening, const char* cause, bool in_cell) {
  Frame frame = model.frame;
  frame.tightening = tightening;
  const auto refusal = [&](const Error& error) {
    return Refusal(fmt::format("With the limits drawn in for {}: {}", cause, error.what()));
  };
  try {
    place_frame(problem, tighten(problem, model.enclosed, tightening).plant, units, frame, in_cell);
  } catch (const InputError& error) {
    throw refusal(error);
  } catch (const Refusal& error) {
    throw refusal(error);
  }
  return model_to_design_for(problem, frame);
}

PlantUnits units_of(Sampled plant) {
  plant.input_limits = plant.widened_input_limits();
  return choose_units(plant);
}

/// The middle of the enclosure need not rest where the middle plant does, as where 1 / mass varies.
/// The difference would count as disturbance, so the point moves to where it is 0, if it can.
Model enclosing_model(const Problem& problem, Frame frame, const PlantUnits& units, bool may_move) {
  Enclosed enclosed =
      enclose(problem, *frame.tightening, frame.free, frame.centred.value_or(false));
  const Vector pushed = enclosed.plant.disturbance.generators.cwiseAbs().rowwise().sum();
  if (may_move && (enclosed.drift.array().abs() > 0.02 * pushed.array()).any()) {
    try {
      Frame moved = frame;
      enclosed.plant.offset += enclosed.drift;
      Problem near = problem;
      near.equilibrium = {frame.x_eq, {}};
      place_frame(near, with_ranges(enclosed.plant, *frame.tightening), units, moved);
      moved.tightening->variation->about = stack(moved.x_eq, moved.u_eq);
      return model_to_design_for(problem, moved);
    } catch (const Error&) {  // No input holds that state.
    }
  }
  return model_to_design_for(problem, frame, enclosed.varying);
}

}  // namespace

Problem without_hardware(Problem problem) {
  problem.constraints.between_samples = false;
  problem.measurement_error.reset();
  return problem;
}

Model prepare_frame(const Problem& problem, const Preparation& how, const Progress& progress) {
  Problem plain = without_hardware(has_ranges(problem) ? tightest_problem(problem) : problem);
  if (how.like) plain.equilibrium.reset();
  const Sampled plant = sample(plain, how.centred);
  Frame frame;
  if (how.free_states) frame.free = free_states_of(problem, plant);
  if (frame.free.size() == plant.states.size())
    throw Refusal("No limit holds a state, so there is no implicit set. Use method: auto.");
  if (frame.free != unseen_states(plain, plant)) frame.free.clear();
  if (how.centred) frame.centred = true;

  const PlantUnits units = units_of(plant);
  place_frame(plain, plant, units, frame, how.in_cell);
  frame.x_scale = units.state.scale;
  frame.u_scale = units.input.scale;
  const Model model = model_to_design_for(plain, frame);
  return how.free_states ? with_units_by_reach(plain, model, progress) : model;
}

Model prepare_model(const Problem& problem, const Preparation& how, const Progress& progress) {
  validate(problem);
  validate_method(problem);
  Model model = prepare_frame(problem, how, progress);
  const bool hardware = problem.constraints.between_samples || problem.measurement_error;
  if (!hardware && !has_ranges(problem)) return model;

  // Each tightening is chosen on the model of the problem so far.
  const PlantUnits units = units_of(model.actual);
  Problem so_far = without_hardware(problem);
  if (has_ranges(problem)) {
    Frame frame = with_bound_shares(with_widest_bounds(so_far, model, how), how.shares);
    if (const std::optional<Frame>& like = how.like) {
      frame = {like->x_eq, like->u_eq,    like->x_scale,   like->u_scale,
               frame.free, frame.centred, frame.tightening};
      frame.tightening->variation->about = stack(like->x_eq, like->u_eq);
    }
    model = enclosing_model(so_far, frame, units, !how.like && !problem.equilibrium);
  }
  if (!hardware) return model;

  const Ranges ranges = find_ranges(so_far, model);
  Tightening tightening = model.frame.tightening.value_or(Tightening{});
  if (problem.constraints.between_samples) {
    so_far.constraints.between_samples = true;
    choose_subdivisions(so_far, model, ranges, how.uncoupled, tightening);
    model = tightened_model(so_far, model, units, tightening, "between_samples", how.in_cell);
  }
  if (!problem.measurement_error) return model;
  choose_estimator(problem, model, ranges, how, progress, tightening);
  return tightened_model(problem, model, units, tightening, "measurement_error", how.in_cell);
}

Model model_to_design_for(const Problem& problem, const Frame& frame,
                          std::shared_ptr<const VaryingPlant> varying) {
  Model model = make_model(problem, frame, std::move(varying));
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
