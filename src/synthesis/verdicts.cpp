#include "synthesis/verdicts.hpp"

#include <fmt/core.h>

namespace setcbf::internal {

Refusal refusal_at(const Task& task, const std::string& cause, const Vector& state) {
  const Vector user = task.model.to_user(state);
  return Refusal(cause, {user.begin(), user.end()});
}

std::string side_name(const Model& model, int side) {
  const Index n = model.plant.states();
  return (side < n ? "high " : "low ") + model.sampled.augmented_names()[side % n];
}

Refusal equilibrium_not_inside(const Task& task) {
  const Vector origin = Vector::Zero(task.model.plant.states());
  return refusal_at(task,
                    fmt::format("The equilibrium {} is not strictly inside the given set. The "
                                "barrier is measured from there, so the set must surround it.",
                                task.model.describe(origin)),
                    origin);
}

Refusal broken_limit(const Task& task, const Vector& witness) {
  const Halfspaces limits = halfspaces(task.model.sampled.state_limits);
  const Vector x = task.model.to_user(witness).head(limits.H.cols());
  std::string limit = "a limit on the remembered inputs";
  double worst = 1;
  for (Index i = 0; i < limits.h.size(); ++i) {
    const double centre = limits.H.row(i).dot(task.model.frame.x_eq);
    const double use = (limits.H.row(i).dot(x) - centre) / (limits.h(i) - centre);
    if (use <= worst) continue;
    worst = use;
    limit = limits.labels[i];
  }
  if (worst > 1 && task.model.actual.state_limits.contains(x))
    limit += ", once that is drawn in for between_samples or measurement_error";
  return refusal_at(
      task,
      fmt::format("The given set is not inside the constraints: it contains {}, which "
                  "breaks {}.",
                  task.model.describe(witness), limit),
      witness);
}

Refusal not_invariant(const Task& task, const Vector& witness, double excess) {
  const bool disturbed = !task.model.plant.disturbance.empty();
  std::string goal = disturbed ? "every disturbed next state in it" : "the next state in it";
  if (task.contraction < 1) {
    goal = fmt::format("{}the undisturbed next state in {} times the set",
                       disturbed ? goal + " and " : "", task.contraction);
  }
  return refusal_at(
      task,
      fmt::format("The given set is not invariant: from {}, which is in it, no input within the "
                  "limits keeps {}; the best one misses by {:.3g} of the set's size. With method: "
                  "maximal, a set that is invariant is computed for you.",
                  task.model.describe(witness), goal, excess),
      witness);
}

Found neither_proved_nor_refuted(const Task& task, SafeSet set, const std::string& cause) {
  const std::string verdict = "The given set could be neither proved nor refuted: " + cause + ".";
  if (!task.options.allow_unproved) {
    throw Refusal(verdict +
                  " With safe_set.allow_unproved: true it gives a filter that stays marked as "
                  "unproved.");
  }
  Found found;
  found.set = std::move(set);
  found.notes = {verdict};
  found.unproved = true;
  return found;
}

}  // namespace setcbf::internal
