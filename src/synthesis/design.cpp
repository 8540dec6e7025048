#include <fmt/core.h>

#include "filter/make_design.hpp"
#include "model/checks.hpp"
#include "model/problem_words.hpp"
#include "synthesis/room_search.hpp"

namespace setcbf {
namespace internal {
namespace {

Found find_set(const Task& task) {
  switch (task.options.method) {
    case Method::maximal:
      return find_maximal(task);
    case Method::zonotope:
      return find_zonotope(task);
    case Method::mpc:
      return find_predictive(task);
    case Method::data:
      return find_recorded(task);
    case Method::given:
      if (task.options.H.size() > 0) return prove_given_halfspaces(task);
      return task.options.vertices.size() > 0 ? prove_given_vertices(task)
                                              : prove_given_generators(task);
    case Method::automatic:
      break;
  }
  return find_automatic(task);
}

void note_frame(const Problem& problem, const Model& model, std::vector<std::string>& notes) {
  const Equilibrium given = problem.equilibrium.value_or(Equilibrium{});
  const Frame& frame = model.frame;
  if ((given.x.size() > 0 && given.x != frame.x_eq) ||
      (given.u.size() > 0 && given.u != frame.u_eq)) {
    notes.emplace_back(
        "The given equilibrium was slightly off, and was moved to the nearest exact one.");
  }
  if (given.x.size() + given.u.size() == 0 && !(frame.x_eq.isZero(0) && frame.u_eq.isZero(0))) {
    notes.emplace_back(
        "The origin is no equilibrium strictly inside the limits, so the set is "
        "scaled about the equilibrium that is furthest from them.");
  }
  if (!problem.disturbance) return;
  const Limits region = disturbance_limits(problem);
  if (region.contains(Vector::Zero(region.lower.size()))) return;
  notes.push_back(
      fmt::format("The disturbance is never 0, so its centre ({}) counts as part of the offset.",
                  describe_values(region.names, split_disturbance(region).shift)));
}

Problem without_set_data(Problem problem) {
  SafeSetOptions& options = problem.safe_set;
  options.trajectories.clear();
  options.H = options.vertices = options.generators = Matrix();
  options.h = options.center = Vector();
  return problem;
}

Attempted design_for(const Problem& problem, const Task& task) {
  const Model& model = task.model;
  Found found = find_set(task);
  Record record;
  record.problem = without_set_data(problem);
  record.frame = model.frame;
  record.set = std::move(found.set);
  record.unproved = found.unproved;
  record.method = word_for(found.method.value_or(problem.safe_set.method));
  record.notes = validate_method(problem);
  note_frame(problem, model, record.notes);
  record.notes.insert(record.notes.end(), found.notes.begin(), found.notes.end());
  record.share_of_maximal = found.share_of_maximal;
  if (task.room > 0) record.room = task.room;
  report(task.progress, "checking the proof", 0);
  return {make_design(std::move(record)), found.defined};
}

Design design_unlocated(const Problem& problem, const Progress& progress) {
  const Model model = prepare_model(problem);
  const auto attempt = [&](double room, Slack slack) {
    Task task = make_task(problem, model, progress, slack);
    task.room = room;
    return design_for(problem, task);
  };
  const SafeSetOptions& options = problem.safe_set;
  if (options.H.size() + options.vertices.size() + options.generators.size() > 0)
    return attempt(0, Slack::ample).design;
  const RoomOptions room{options.terminal || !options.trajectories.empty(),
                         !model.plant.disturbance.empty() || options.include.size() > 0};
  return design_with_room(model.plant, room, attempt);
}

}  // namespace
}  // namespace internal

Design design(const Problem& problem, const Progress& progress) {
  try {
    return internal::design_unlocated(problem, progress);
  } catch (const InputError& error) {
    internal::throw_located(error, problem.source);
  }
}

}  // namespace setcbf
