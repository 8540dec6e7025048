#include "synthesis/predictive/predictive.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/polyhedron.hpp"
#include "sets/plan_table.hpp"
#include "synthesis/polytope/polytopes.hpp"
#include "synthesis/polytope/vertex_certificate.hpp"
#include "synthesis/predictive/plan_facets.hpp"
#include "synthesis/predictive/plan_terminal.hpp"
#include "synthesis/room.hpp"
#include "synthesis/setup/open_sides.hpp"
#include "synthesis/verdicts.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kDefaultListedFacets = 2'000;
constexpr int kFirstHorizon = 10;
constexpr int kLongestChosenHorizon = 320;
constexpr int kSampledRays = 256;
constexpr double kRaySampleWork = 1e9;
/// Up to this many unknowns a filter keeps room for every one to be pinned by a constraint.
constexpr Index kFullCapacity = 128;
constexpr double kPlanIncludeTolerance = 1e-7;

int largest_capacity(const Predictive& set, const Plant& plant) {
  const Index unknowns = 1 + set.horizon * plant.inputs();
  return static_cast<int>(std::min(unknowns, static_cast<Index>(kMostPlanEntries) / unknowns));
}

/// What the gauge shows along fixed rays, as many as the budget of work allows.
struct RaySample {
  std::vector<double> gauges;
  int most_active = 0;
  int unfinished = 0;
};

RaySample sample_rays(const Predictive& set, const Task& task) {
  const Plant& plant = task.model.plant;
  RaySample result;
  PlanGauge gauge(set, plant);
  Random random(1);
  for (int ray = 0; ray < kSampledRays && (ray < 4 || gauge.work() < kRaySampleWork); ++ray) {
    report(task.progress, "sizing the predictive set", ray / static_cast<double>(kSampledRays));
    Vector y = random.direction(plant.states());
    // Where the plant has been for a while, the limits of the first steps no longer decide.
    for (int step = 0; step < 2 * (ray % 3) && !(plant.A * y).isZero(1e-6); ++step) {
      y = (plant.A * y).normalized();
    }
    const PlanGauge::Answer answer = gauge(y);
    result.gauges.push_back(answer.gauge);
    result.unfinished += answer.converged ? 0 : 1;
  }
  result.most_active = gauge.most_active();
  return result;
}

/// The mean share by which the boundary moved out along the rays of both.
double mean_growth(const RaySample& before, const RaySample& after) {
  const std::size_t count = std::min(before.gauges.size(), after.gauges.size());
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) sum += std::log(before.gauges[i] / after.gauges[i]);
  return sum / static_cast<double>(count);
}

std::optional<Refusal> missing_state(const Predictive& set, const Task& task) {
  PlanGauge gauge(set, task.model.plant);
  for (Index i = 0; i < task.include.rows(); ++i) {
    const Vector state = task.include.row(i);
    const double value = gauge(state).gauge;
    if (value <= 1 + kPlanIncludeTolerance) continue;
    return refusal_at(
        task,
        fmt::format("The predictive set of {} steps does not include {}: it reaches {:.4g}% of the "
                    "way there. A longer safe_set.horizon helps, unless no invariant set includes "
                    "that state.",
                    set.horizon, task.model.describe(state), std::floor(1e4 / value) / 100),
        state);
  }
  return std::nullopt;
}

struct Candidate {
  Predictive set;
  std::string note;
  RaySample rays;
};

Candidate with_horizon(Predictive set, int horizon, const Task& task) {
  const Plant& plant = task.model.plant;
  const Index limits = plant.state_rows.rows() + set.closing_rows.rows() + plant.input_rows.rows();
  if (static_cast<double>(limits * horizon) > kMostPlanEntries) {
    throw InputError("safe_set.horizon",
                     fmt::format("is {}, and each step has {} limits; there may be {:g} in all",
                                 horizon, limits, kMostPlanEntries));
  }
  set.horizon = horizon;
  set.capacity = largest_capacity(set, plant);
  std::string note = choose_terminal(set, task);
  RaySample result = sample_rays(set, task);
  return {std::move(set), std::move(note), std::move(result)};
}

/// Doubles the horizon until the set stops growing and holds the states to include.
Candidate with_chosen_horizon(const Predictive& start, const Task& task) {
  Candidate best = with_horizon(start, kFirstHorizon, task);
  while (best.set.horizon < kLongestChosenHorizon) {
    Candidate longer = with_horizon(start, 2 * best.set.horizon, task);
    const double volume_gain =
        static_cast<double>(task.plant.states()) * mean_growth(best.rays, longer.rays);
    if (volume_gain < 0.01 && !missing_state(best.set, task)) break;
    best = std::move(longer);
  }
  best.note +=
      fmt::format(" A horizon of {} was chosen; a longer safe_set.horizon may give a larger set.",
                  best.set.horizon);
  return best;
}

Predictive closed_start(const Task& task, const Closure& closure) {
  Predictive set;
  set.contraction = task.contraction;
  set.closing_rows = closure.rows;
  auto axes = least_weights(stack(task.model.plant.state_rows, closure.rows),
                            signed_axes(task.plant.states()));
  if (!axes) throw Refusal("A linear program failed numerically while bounding the state limits.");
  set.axes = std::move(*axes);
  return set;
}

std::string closed_side_note(const Task& task, const Closure& closure, int side) {
  const Index n = task.plant.states();
  const Vector corner = task.model.to_user(closure.limit * signed_axes(n).row(side));
  return fmt::format(
      "The limits leave the set unbounded or very long towards {}, so it is kept within the "
      "generous limit {} {} {:.6g}. Add a limit there to choose another.",
      side_name(task.model, side), task.model.sampled.augmented_names()[side % n],
      side < n ? "<=" : ">=", corner(side % n));
}

/// The same set as a proved polytope, if it has few enough facets.
std::optional<Polytope> as_listed(const Predictive& set, const Task& task) {
  const Plant& plant = task.model.plant;
  const std::optional<ListedPolytope> listed = list_plan_facets(
      set, plant, task.options.max_facets.value_or(kDefaultListedFacets), task.progress);
  if (!listed) return std::nullopt;
  Certified<Polytope> certified =
      certify_listed(listed->rows, listed->hull, plant, task.contraction, task.progress);
  if (!certified.proved()) return std::nullopt;
  return std::move(certified.set);
}

}  // namespace

Found find_unlisted_predictive(const Task& task) {
  const Closure closure = close_open_sides(task.plant, task.include);
  const Predictive start = closed_start(task, closure);
  Candidate chosen = task.options.horizon ? with_horizon(start, *task.options.horizon, task)
                                          : with_chosen_horizon(start, task);
  if (std::optional<Refusal> refusal = missing_state(chosen.set, task)) throw Refusal(*refusal);
  if (20 * chosen.rays.unfinished > static_cast<int>(chosen.rays.gauges.size())) {
    throw Refusal(fmt::format(
        "The {}-step problem could not be solved accurately at {} of {} trial states, so its "
        "filter "
        "would often give up. Shorten safe_set.horizon, or try method: maximal or zonotope.",
        chosen.set.horizon, chosen.rays.unfinished, chosen.rays.gauges.size()));
  }
  const int ample = std::max<int>(kFullCapacity, 3 * chosen.rays.most_active);
  chosen.set.capacity = std::min(chosen.set.capacity, ample);

  Found found;
  found.defined = task.options.terminal.has_value();
  found.notes.push_back(chosen.note);
  for (const int side : closure.chosen)
    found.notes.push_back(closed_side_note(task, closure, side));
  found.set = std::move(chosen.set);
  return found;
}

namespace {

Found find_in_either_form(const Task& task) {
  Found found = find_unlisted_predictive(task);
  if (!task.list_facets) return found;
  const int horizon = std::get<Predictive>(found.set).horizon;
  if (std::optional<Polytope> listed = as_listed(std::get<Predictive>(found.set), task)) {
    found.notes.push_back(
        fmt::format("The feasible set of the {}-step problem has only {} facets, so it is stored "
                    "by them: it is "
                    "the same set to 3e-11 of its size, and faster to filter with.",
                    horizon, listed->size()));
    found.set = std::move(*listed);
  }
  return found;
}

}  // namespace

Found find_predictive(const Task& task) {
  return find_with_room(task, find_in_either_form);
}

}  // namespace setcbf::internal
