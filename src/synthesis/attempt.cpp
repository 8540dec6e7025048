#include "synthesis/attempt.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "filter/engine.hpp"
#include "model/checks.hpp"
#include "model/problem_words.hpp"
#include "synthesis/room_search.hpp"

namespace setcbf::internal {
namespace {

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
  if (const Index fewer = model.fewer_state_rows.rows() + model.fewer_input_rows.rows();
      fewer > 0) {
    notes.push_back(
        fmt::format("The limits have very many rows. The set was computed for {} that imply them, "
                    "and proved for all.",
                    fewer));
  }
  if (!problem.disturbance) return;
  const Limits region = disturbance_limits(problem);
  const bool has_zero = region.contains(Vector::Zero(region.lower.size()));
  if (has_zero && !frame.centred.value_or(false)) return;
  notes.push_back(fmt::format(
      "{}, so its centre ({}) counts as part of the offset.",
      has_zero ? "No set surrounds the rest at a disturbance of 0" : "The disturbance is never 0",
      describe_values(region.names, split_disturbance(region, true).shift)));
}

Problem without_set_data(Problem problem) {
  SafeSetOptions& options = problem.safe_set;
  options.trajectories.clear();
  options.H = options.vertices = options.generators = Matrix();
  options.h = options.center = Vector();
  return problem;
}

double size_of(const Measured& measured) {
  return measured.reach ? measured.reach->median + measured.reach->least / 4 : 0;
}

/// Lower is better.
int rank_of(const Measured& measured, const WorkBudget& budget) {
  if (measured.work > budget.longest) return 2;
  return measured.work <= budget.usual && is_large(measured.reach) ? 0 : 1;
}

}  // namespace

Design design_from(const Problem& problem, const Task& task, Found found) {
  Record record;
  record.problem = without_set_data(problem);
  record.frame = task.model.frame;
  record.set = std::move(found.set);
  record.unproved = found.unproved;
  record.method = word_for(found.method.value_or(problem.safe_set.method));
  record.notes = validate_method(problem);
  note_frame(problem, task.model, record.notes);
  record.notes.insert(record.notes.end(), found.notes.begin(), found.notes.end());
  record.share_of_maximal = found.share_of_maximal;
  if (task.room > 0) record.room = task.room;
  report(task.progress, "checking the proof", 0);
  return make_design(std::move(record));
}

Design design_by(const Problem& problem, const Model& model, const Progress& progress,
                 const std::function<Found(const Task&)>& method, double side_limit) {
  const auto attempt = [&](double room, Slack slack) {
    Task task = make_task(problem, model, progress, slack);
    task.room = room;
    task.side_limit = side_limit;
    Found found = method(task);
    const bool defined = found.defined;
    return Attempted{design_from(problem, task, std::move(found)), defined};
  };
  const SafeSetOptions& options = problem.safe_set;
  if (options.H.size() + options.vertices.size() + options.generators.size() > 0)
    return attempt(0, Slack::ample).design;
  const RoomOptions room{options.terminal || !options.trajectories.empty(),
                         !model.plant.disturbance.empty() || options.include.size() > 0};
  return design_with_room(model.plant, room, attempt);
}

Matrix outer_bound(const Model& model, const Progress& progress) {
  return outer_bound(model.plant, model.frame.seen_states(), progress);
}

Vector shares_along(const Design& design, const Matrix& ends) {
  const KernelInstance instance(data_of(design));
  return shares_reached(ends, [&](const Vector& y) { return instance.kernel().gauge(y.data()); });
}

std::optional<Reach> measure_reach(const Design& design, const Matrix& ends) {
  return reach_of(shares_along(design, ends));
}

Measured measure(Design design, const Matrix& ends) {
  const std::optional<Reach> reach = measure_reach(design, ends);
  const double work = worst_step_work(design);
  return {std::move(design), reach, work};
}

bool is_better(const Measured& one, const Measured& other, const WorkBudget& budget) {
  const int rank = rank_of(one, budget);
  if (rank != rank_of(other, budget)) return rank < rank_of(other, budget);
  if (rank == 2) return one.work < other.work;
  // A longer step than usual must gain something.
  const auto worth = [&](const Measured& measured) {
    return size_of(measured) - (measured.work > budget.usual ? 0.05 : 0);
  };
  return worth(one) > worth(other);
}

Design with_findings(Record record, const std::optional<Reach>& reach, const Ripple& ripple,
                     const std::vector<std::string>& notes) {
  record.reach = reach;
  record.ripple = ripple;
  record.notes.insert(record.notes.begin(), notes.begin(), notes.end());
  return make_design(std::move(record));
}

}  // namespace setcbf::internal
