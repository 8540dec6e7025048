#include "synthesis/polytope/maximal.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/room.hpp"
#include "synthesis/setup/open_sides.hpp"
#include "synthesis/verdicts.hpp"

namespace setcbf::internal {
namespace {

/// The largest factor on the disturbance, to about 1%, at which a set was found. 0 if at none.
double bearable_disturbance(const Task& task, const Matrix& rows, LargestOptions options) {
  options.any_will_do = true;
  options.effort /= 20;
  const auto exists = [&](double factor) {
    Plant plant = task.plant;
    plant.disturbance = factor > 0 ? plant.disturbance.scaled(factor) : Disturbance{};
    return largest_inside(rows, plant, plant, options).found();
  };
  if (!exists(0)) return 0;
  double high = 1;
  double low = 0.25;
  for (; !exists(low); low /= 4) {
    if (low < 1e-7) return 0;
    high = low;
  }
  for (int step = 0; step < 7; ++step) {
    const double middle = std::sqrt(low * high);
    (exists(middle) ? low : high) = middle;
  }
  const double digit = std::pow(10, std::floor(std::log10(low)) - 2);
  return std::floor(low / digit) * digit;
}

std::string remedy(const Task& task, const Matrix& rows, const LargestOptions& options,
                   bool none_exists) {
  if (const double growth = unreachable_growth(task.plant); growth > task.contraction + 1e-9) {
    return fmt::format(
        "No input acts on a mode of the plant that is multiplied by {:.6g} each step.", growth);
  }
  if (!task.plant.disturbance.empty()) {
    if (const double factor = bearable_disturbance(task, rows, options); factor > 0) {
      return fmt::format(
          "The disturbance must shrink: a set exists at {:.3g}% of its size, which is {:.3g} times "
          "smaller.",
          100 * factor, 1 / factor);
    }
  }
  if (!none_exists) return "Raise safe_set.max_facets, or use method: implicit.";
  return task.contraction < 1 ? "Ask for a contraction nearer to 1." : "Widen the input limits.";
}

Refusal explain_failure(const Task& task, const Largest& largest, const Matrix& rows,
                        const LargestOptions& options) {
  std::string kind = task.plant.disturbance.empty() ? "invariant set" : "robust invariant set";
  if (task.contraction < 1) kind += fmt::format(" with contraction {}", task.contraction);
  if (largest.outcome == Largest::Outcome::excludes) {
    return refusal_at(task,
                      fmt::format("No {} can include {}: it is outside the maximal one.", kind,
                                  task.model.describe(largest.missing)),
                      largest.missing);
  }
  if (largest.outcome == Largest::Outcome::none_exists) {
    return Refusal(fmt::format("No {} exists around the equilibrium {}. {}", kind,
                               task.model.describe(Vector::Zero(task.plant.states())),
                               remedy(task, rows, options, true)));
  }
  if (largest.missing.size() > 0) {
    return refusal_at(
        task,
        fmt::format("No {} of at most {} facets was found that includes {}, though one "
                    "may exist. Raise safe_set.max_facets, or use method: implicit.",
                    kind, options.max_facets, task.model.describe(largest.missing)),
        largest.missing);
  }
  return Refusal(fmt::format("No {} of at most {} facets was found, though one may exist. {}", kind,
                             options.max_facets, remedy(task, rows, options, false)));
}

std::string size_note(const Largest& largest, Index max_facets, const char* maximal) {
  if (largest.outcome == Largest::Outcome::maximal) {
    const double lost = 1 - largest.share.value_or(1);
    if (lost < 1e-6) return fmt::format("This is the {}.", maximal);
    return fmt::format("This is the {}, less {:.2g}% of its volume that makes room for rounding.",
                       maximal, 100 * lost);
  }
  if (!largest.share) {
    return fmt::format(
        "The plant has too many states to list the vertices of its maximal set. This is the "
        "largest set under a linear regulator, within a budget of {} facets; method: "
        "implicit may give a larger one.",
        max_facets);
  }
  return fmt::format(
      "This is a proved part of the {}, with at least {:.2f}% of its volume, within a budget of {} "
      "facets (safe_set.max_facets).",
      maximal, std::floor(1e4 * *largest.share) / 100, max_facets);
}

}  // namespace

Found find_maximal_within(const Task& task, double effort, Index max_facets) {
  const Closure closure = close_open_sides(task.plant, task.include, task.side_limit);
  LargestOptions options;
  options.contraction = task.contraction;
  options.room = task.room;
  options.max_facets = max_facets;
  options.include = task.include;
  options.effort =
      effort * std::max(1.0, static_cast<double>(options.max_facets) / kDefaultMaxFacets);
  options.progress = task.progress;
  Largest largest = largest_inside(closure.rows, task.plant, task.model.plant, options);
  // The caller tries again without room, and only that refusal needs its cause.
  if (!largest.found() && task.room > 0) throw Refusal("No set has that much room for rounding.");
  if (!largest.found()) throw explain_failure(task, largest, closure.rows, options);

  Found found;
  found.notes = closure_notes(task.model, first_indices(task.plant.states()), closure,
                              support(largest.set.rows, signed_axes(task.plant.states())));
  const std::optional<Tightening>& tightening = task.model.frame.tightening;
  const char* maximal = tightening && tightening->variation
                            ? "maximal set of the plant that encloses the parameters"
                        : tightening          ? "maximal set within the tightened limits"
                        : found.notes.empty() ? "maximal set"
                                              : "maximal set within those limits";
  found.notes.push_back(size_note(largest, options.max_facets, maximal));
  found.share_of_maximal = largest.share;
  found.set = std::move(largest.set);
  return found;
}

Found find_maximal(const Task& task) {
  return find_maximal_within(task, 1, task.options.max_facets.value_or(kDefaultMaxFacets));
}

}  // namespace setcbf::internal
