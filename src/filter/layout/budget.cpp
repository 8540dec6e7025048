#include "filter/layout/budget.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace setcbf::internal {
namespace {

/// The radius of a ball about 0 within rows * v <= 1, and at most `most`.
double inner_radius(const Limits& limits, const Vector& origin, const Vector& scale, double most) {
  const Matrix rows = normalise(halfspaces(limits), origin, scale);
  return rows.rows() == 0 ? most : std::min(most, 1 / rows.rowwise().norm().maxCoeff());
}

/// After this many cuts, the ellipsoid method has seen an input within `search_tolerance` of the
/// least level. Those inputs hold a copy of the admissible ones, shrunk about the best by tolerance
/// over range, and the ellipsoid cannot have less volume than that copy while it contains it.
int search_iterations(const Numerics& numerics, const Model& model) {
  const Sampled& plant = model.sampled;
  const Vector& extent = numerics.input_extent;
  const Vector& scale = model.frame.u_scale;
  const auto m = static_cast<double>(extent.size());
  const double thinnest = (extent.array() > 0).select(extent, 2.0).minCoeff();
  double ball = inner_radius(plant.widened_input_limits(), model.frame.u_eq, scale, thinnest);
  // An output leaves as little as the margin about the certificate's input.
  if (model.plant.coupled())
    ball *= std::min(1.0, numerics.margin / (4 * numerics.limit_gain * extent.maxCoeff()));
  if (plant.rate_limits) {
    const double width = 2 * std::max(extent.norm(), thinnest);
    ball *= inner_radius(*plant.rate_limits, Vector::Zero(extent.size()), scale, width) / width;
  }
  const double range = std::max(1.0, 2 * numerics.input_gain.dot(extent));
  const double ratio = std::sqrt(m) * std::max(extent.maxCoeff(), thinnest) / ball * range /
                       numerics.search_tolerance;
  const double cuts = m == 1 ? std::log2(ratio) : 2 * m * (m + 1) * std::log(ratio);
  return 1 + static_cast<int>(std::ceil(std::min(cuts, 1e9)));
}

/// The pivots that an iteration buys, and the most that one gauge can take. A new basis for a moved
/// state takes some for each state, while a plan's pivot runs the whole plan and costs as much.
struct PivotCounts {
  int per_iteration = 0;
  int per_gauge = 0;
};

PivotCounts pivot_counts(const runtime::HalfspaceData<double>& /*set*/) {
  return {};
}

PivotCounts pivot_counts(const runtime::PredictiveData<double>& set) {
  return {1, set.pivot_bound};
}

PivotCounts pivot_counts(const runtime::ImplicitData<double>& set) {
  return {1, set.pivot_bound};
}

/// A fresh start of a factor counts as a pivot too.
PivotCounts pivot_counts(const runtime::ZonotopeData<double>& set) {
  return {set.states.size, set.pivot_bound + set.sizes.size};
}

PivotCounts pivot_counts(const runtime::HullData<double>& set) {
  return {3 * set.states, set.pivot_bound + 3};
}

}  // namespace

int pivots_per_iteration(const SetData& set) {
  return std::visit([](const auto& data) { return pivot_counts(data).per_iteration; }, set);
}

void require_budget(int budget, int least, const char* cause) {
  if (budget >= least) return;
  throw Refusal(fmt::format(
      "filter.max_iterations is {}, but the least that can be proved safe here is {}: {}.", budget,
      least, cause));
}

Budget divide_budget(const FilterOptions& options, const SetTables& set, const Numerics& numerics,
                     const Layout& layout) {
  const Model& model = layout.model;
  const bool listed = set.rounding.listed;
  const auto size = static_cast<int>(model.plant.inputs()) + (options.rho > 0 ? 1 : 0);
  // Conflicts restart the solve, so the count grows with the square of the variables.
  Budget budget{(listed ? 1 : 2) * (40 + 40 * size + 20 * size * size), runtime::kNoBudget,
                search_iterations(numerics, model)};
  if (!options.max_iterations) return budget;
  int left = *options.max_iterations;
  const PivotCounts pivots =
      std::visit([](const auto& data) { return pivot_counts(data); }, set.data);
  if (!listed) {
    const double bought = static_cast<double>(left) * pivots.per_iteration;
    budget.pivots = static_cast<int>(std::min<double>(bought, runtime::kNoBudget));
  }
  if (!set.rounding.follows_disturbance) {
    require_budget(
        left, 1 + pivots.per_gauge / pivots.per_iteration,
        "the disturbance is not a box of independent directions, so each step must solve "
        "for the state's gauge. Give such a box, or use method: mpc");
  }
  const bool interval =
      listed && model.plant.inputs() == 1 && !layout.explicit_law && !model.plant.coupled();
  if (interval && (numerics.covered || std::isinf(numerics.safe_level))) {
    // The safe inputs are an interval, so the search is only for a state outside the set.
    budget.search = std::min(budget.search, left / 2);
  } else if (listed) {
    require_budget(left, budget.search + 1,
                   "listed facets leave no witness, so a step may need that many to find a safe "
                   "input. With method: mpc or zonotope and several inputs, or max_facets: 0, any "
                   "budget is safe");
  }
  if (listed) left -= budget.search;
  budget.solver = std::min(budget.solver, left);
  return budget;
}

int iteration_bound(const runtime::FilterData<double>& filter, const SetRounding& set) {
  return filter.tuning.iteration_bound + (set.listed ? filter.check.search_bound : 0);
}

bool prefers_facets(const FilterOptions& options, Index inputs) {
  return !options.max_iterations || inputs == 1;
}

}  // namespace setcbf::internal
