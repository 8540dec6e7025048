#include "synthesis/predictive/plan_terminal.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/polytope/polytopes.hpp"
#include "synthesis/verdicts.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kMostTerminalFacets = 5'000;

/// The user's weights in normalised units. Remembered inputs that they leave out cost nothing.
/// A single number stands for each of the first `own` components.
Matrix scaled_weights(const Matrix& given, const Vector& scale, Index own) {
  const Index size = scale.size();
  if (given.size() == 0) return Matrix::Identity(size, size);
  const Index covered = given.size() == 1 ? own : std::max(given.rows(), given.cols());
  Matrix weights = Matrix::Zero(size, size);
  weights.topLeftCorner(covered, covered) = square_or_diagonal(given, covered);
  return scale.asDiagonal() * weights * scale.asDiagonal();
}

/// The regulator's gain with the inputs at `input_weight` times their weight.
std::optional<Matrix> plan_gain(const Task& task, double input_weight) {
  const std::optional<Regulator> regulator = lqr(
      task.plant.A / task.contraction, task.plant.B / task.contraction,
      scaled_weights(task.options.Q, task.model.scale, task.model.sampled.A.rows()),
      input_weight * scaled_weights(task.options.R, task.model.input_scale, task.plant.inputs()));
  if (!regulator) return std::nullopt;
  return regulator->gain;
}

Refusal no_plan_gain(const Task& task) {
  return Refusal(fmt::format(
      "No regulator makes every mode of the plant shrink by a factor below {} each step, which "
      "method: mpc needs. Either no input acts on a slower mode{}{}; method: maximal needs no "
      "regulator.",
      task.contraction, task.options.Q.size() > 0 ? ", or safe_set.Q gives it no weight" : "",
      task.contraction < 1 ? ", or safe_set.contraction asks for too much"
                           : ", or it acts too weakly to compute with"));
}

/// What the first limit without room is, and when.
Refusal no_plan_room(const Tube& tube) {
  Index stage = 0;
  while (stage + 1 < tube.bounds.cols() && (tube.bounds.col(stage).array() > 0).all()) ++stage;
  Index limit = 0;
  tube.bounds.col(stage).minCoeff(&limit);
  return Refusal(fmt::format(
      "Under the regulator the disturbance uses up {} limit within {} step{}, so no predictive set "
      "exists. Reduce the disturbance, change safe_set.Q and R, or try method: maximal or "
      "zonotope.",
      limit < tube.state_rows.rows() ? "a state" : "an input", stage, stage == 1 ? "" : "s"));
}

Matrix given_terminal_rows(const Task& task, const Plant& last_stage) {
  const Halfspaces region = halfspaces(
      resolve(*task.options.terminal, task.model.sampled.augmented_names(), "safe_set.terminal"));
  const Vector slack = region.h - region.H * task.model.origin;
  for (Index i = 0; i < slack.size(); ++i) {
    if (slack(i) > 0) continue;
    const Vector origin = Vector::Zero(task.plant.states());
    throw refusal_at(task,
                     fmt::format("The equilibrium {} is not strictly inside the terminal set: see "
                                 "{}. Leave safe_set.terminal out to have one computed.",
                                 task.model.describe(origin), region.labels[i]),
                     origin);
  }
  Matrix rows = normalise(region, task.model.origin, task.model.scale);
  if (rows.rows() > 0 && open_sides(rows).empty()) return rows;
  return without_redundant(stack(rows, last_stage.state_rows));
}

Refusal terminal_not_proved(const Task& task, const Certified<Polytope>& certified) {
  using Answer = Certified<Polytope>::Answer;
  const std::string remedy = " Leave safe_set.terminal out to have one computed.";
  if (certified.answer == Answer::undecided) {
    return Refusal("The terminal set could be neither proved invariant nor refuted." + remedy);
  }
  const char* limits =
      task.plant.disturbance.empty() ? "the limits" : "the limits tightened for the disturbance";
  const std::string state = task.model.describe(certified.witness);
  const std::string cause =
      certified.answer == Answer::breaks_limit
          ? fmt::format("The terminal set is not inside {}: it contains {}.", limits, state)
          : fmt::format(
                "The terminal set is not invariant{}: from {}, which is in it, the best "
                "input within {} misses by {:.3g} of its size.",
                task.contraction < 1 ? fmt::format(" with contraction {}", task.contraction) : "",
                state, limits, certified.excess);
  return refusal_at(task, cause + remedy, certified.witness);
}

/// The last stage's plant, under as much disturbance as the tube allows for.
Plant last_stage_plant(const Predictive& set, const Task& task) {
  Tube tube = make_tube(set, task.model.plant);
  if (!tube.has_room()) throw no_plan_room(tube);
  Plant& plant = tube.terminal_plant;
  plant.disturbance = plant.disturbance.scaled(set.disturbance_scale);
  return plant;
}

/// The part of a terminal set that the gain keeps, if that is all but a millionth of it. A set that
/// was computed for this gain elsewhere lacks only the room for rounding.
std::optional<Polytope> nearly_all_under_gain(const Matrix& rows, Plant plant, const Matrix& gain,
                                              const Task& task) {
  plant.state_rows = stack(rows, plant.state_rows);
  std::optional<Polytope> part =
      invariant_under_gain(plant, gain, task.contraction, 2 * rows.rows(), task.progress);
  if (!part || !(support(rows, part->rows).maxCoeff() <= 1 + 1e-6)) return std::nullopt;
  return part;
}

void check_given_terminal(Predictive& set, const Task& task) {
  const Plant plant = last_stage_plant(set, task);
  const Matrix rows = given_terminal_rows(task, plant);
  std::optional<Polytope> regulated = with_feedback(rows, plant, set.gain);
  if (regulated && proves(check(*regulated, plant), task.contraction)) {
    set.terminal = std::move(*regulated);
    return;
  }
  Certified<Polytope> certified = certify_rows(rows, plant, task.contraction, task.progress);
  if (!certified.proved()) {
    std::optional<Polytope> part = nearly_all_under_gain(rows, plant, set.gain, task);
    if (part) part = with_feedback(part->rows, plant, set.gain);
    if (!part) throw terminal_not_proved(task, certified);
    certified.set = std::move(*part);
  }
  set.terminal = std::move(certified.set);
}

void compute_terminal(Predictive& set, const Task& task) {
  std::optional<Polytope> terminal = invariant_under_gain(
      last_stage_plant(set, task), set.gain, task.contraction, kMostTerminalFacets, task.progress);
  if (!terminal) {
    throw Refusal(fmt::format(
        "The regulator keeps no terminal set of at most {} facets within the limits{}. Change "
        "safe_set.Q and R, give safe_set.terminal, or try method: maximal or zonotope.",
        kMostTerminalFacets, task.plant.disturbance.empty() ? "" : " under this disturbance"));
  }
  set.terminal = std::move(*terminal);
}

/// Copies the room for rounding that the task's plant has against the true one.
void take_room(Predictive& set, const Task& task) {
  const Plant& exact = task.model.plant;
  const double drawn = task.plant.state_rows.norm() + task.plant.input_rows.norm();
  // A given terminal set may touch the limits, and is never tightened.
  const bool keep_limits = task.options.terminal || drawn == 0;
  set.level = keep_limits ? 1 : (exact.state_rows.norm() + exact.input_rows.norm()) / drawn;
  double size = 0;
  double enlarged = 0;
  for (const Matrix& part : exact.disturbance.parts) size += part.norm();
  for (const Matrix& part : task.plant.disturbance.parts) enlarged += part.norm();
  set.disturbance_scale = size > 0 ? enlarged / size : 1;
}

std::string terminal_note(const Predictive& set, const Task& task, double input_weight) {
  if (task.options.terminal) return "The given terminal set is proved invariant.";
  return fmt::format(
      "The terminal set is the maximal {}invariant set under LQR{}, with {} facets.",
      task.plant.disturbance.empty() ? "" : "robust ",
      input_weight == 1
          ? ""
          : fmt::format(" (R = {:g} in scaled units, since 1 gave no set)", input_weight),
      set.terminal.size());
}

}  // namespace

std::string choose_terminal(Predictive& set, const Task& task) {
  take_room(set, task);
  const bool weights_given = task.options.Q.size() > 0 || task.options.R.size() > 0;
  const bool gain_matters = !task.options.terminal || !task.plant.disturbance.empty();
  std::optional<Refusal> first_refusal;
  for (const double input_weight : {1.0, 0.1, 10.0, 1e-2, 1e2, 1e-4, 1e4}) {
    try {
      const std::optional<Matrix> gain = plan_gain(task, input_weight);
      if (!gain) throw no_plan_gain(task);
      set.gain = *gain;
      task.options.terminal ? check_given_terminal(set, task) : compute_terminal(set, task);
      return terminal_note(set, task, input_weight);
    } catch (const Refusal& refusal) {
      if (!first_refusal) first_refusal = refusal;
    }
    if (weights_given || !gain_matters) break;
  }
  throw Refusal(*first_refusal);
}

}  // namespace setcbf::internal
