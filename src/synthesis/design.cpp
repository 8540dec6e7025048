#include "synthesis/design.hpp"

#include "filter/make_design.hpp"
#include "synthesis/attempt.hpp"
#include "synthesis/automatic.hpp"
#include "synthesis/by_measurement.hpp"
#include "synthesis/setup/restate.hpp"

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
    case Method::implicit:
      break;
  }
  return find_automatic(task);
}

/// A set that is bounded in every state, by the method that the problem names or implies.
Design design_bounded(const Problem& problem, const Preparation& how, bool may_couple,
                      std::vector<std::string> notes, const Progress& progress) {
  const Model model = prepare_model(problem, how);
  const SafeSetOptions& options = problem.safe_set;
  const bool by_facets = options.method == Method::maximal || options.H.size() > 0;
  if (model.plant.coupled() && !(may_couple && by_facets)) {
    const Problem separate = with_separate_limits(problem, model, notes);
    return design_bounded(separate, how, false, std::move(notes), progress);
  }
  const Design design = design_by(problem, model, progress, find_set);
  return with_findings(design, measure_reach(design, outer_bound(model, progress)), notes);
}

/// A disturbance that acts to one side leaves the rest at w = 0 on the edge of where it can hold
/// the plant. That is no cause to refuse where the set may surround another point.
bool may_centre(const Problem& problem) {
  const SafeSetOptions& options = problem.safe_set;
  const bool given = options.H.size() + options.vertices.size() + options.generators.size() > 0;
  if (!problem.disturbance || problem.equilibrium || given || !options.trajectories.empty())
    return false;
  const Limits region = disturbance_limits(problem);
  return region.contains(Vector::Zero(region.lower.size())) &&
         split_disturbance(region, true).shift.norm() >
             1e-9 * (split_disturbance(region).set.generators.norm());
}

Design design_unlocated(const Problem& written, const Progress& progress) {
  validate(written);
  std::vector<std::string> notes;
  const Problem problem = without_stand_in_limits(written, notes);
  std::vector<Preparation> ways{{false, false}};
  if (may_centre(problem)) ways.push_back({false, true});

  // The refusal that counts is the first of a bounded set, whose methods know the cause best.
  std::optional<Refusal> refusal;
  const bool implicit = problem.safe_set.method == Method::implicit;
  for (Preparation how : is_chosen_by_measurement(problem) ? ways : std::vector<Preparation>{}) {
    how.free_states = true;
    try {
      const Model model = prepare_model(problem, how);
      if (model.frame.free.size() == model.sampled.states.size()) {
        throw Refusal("No limit holds a state, so there is no implicit set. Use method: auto.");
      }
      return design_by_measurement(problem, model, notes, progress);
    } catch (const Refusal& next) {
      if (!implicit || refusal) continue;
      const bool of_method = std::string_view(next.what()).rfind("No implicit set", 0) == 0;
      refusal = Refusal(
          next.what() + std::string(of_method ? " Leave safe_set.method out: auto also tries the "
                                                "other methods, and names what rules a set out."
                                              : ""),
          next.witness());
    }
  }
  for (const Preparation& how : implicit ? std::vector<Preparation>{} : ways) {
    try {
      return design_bounded(problem, how, true, notes, progress);
    } catch (const Refusal& next) {
      if (!refusal) refusal = next;
    }
  }
  throw Refusal(*refusal);
}

}  // namespace

Design bounded_design(const Design& design, const Progress& progress) {
  const Record& record = record_of(design);
  const Polytope* polytope = as_polytope(record.set);
  const bool implicit = as_implicit(record.set) != nullptr;
  if (!implicit && !(polytope != nullptr && polytope->by_parts) &&
      !model_of(design).plant.coupled())
    return design;
  if (record.method == "given") {
    throw Refusal(
        "A given set with a limit on an output that holds an input runs only in the online "
        "filter.");
  }
  Problem problem = record.problem;
  if (implicit) problem.safe_set.method = Method::automatic;
  return design_bounded(
      problem, {false, record.frame.centred.value_or(false)}, false,
      {"This filter needs a set that is bounded in every state, so the set was designed again."},
      progress);
}

}  // namespace internal

Design design(const Problem& problem, const Progress& progress) {
  try {
    return internal::design_unlocated(problem, progress);
  } catch (const InputError& error) {
    internal::throw_located(error, problem.source);
  }
}

}  // namespace setcbf
