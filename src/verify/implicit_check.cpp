// A state in the set has a point in the polytope, and the gain's input takes that point to another.
// One step later each facet is a multiple of the next in its chain, so only the last of a chain
// needs Farkas multipliers. An open state stays at or beyond its entry in the point.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "base/linalg.hpp"
#include "setcbf/error.hpp"
#include "verify/check.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

void require_implicit_sizes(const Implicit& set, const Plant& plant) {
  const auto n = static_cast<Index>(set.states.size());
  require_indices(set.states, plant.states(), "states");
  const auto is_side = [](int side) { return side >= -1 && side <= 1; };
  if (set.open.size() != set.states.size() ||
      !std::all_of(set.open.begin(), set.open.end(), is_side))
    throw InputError("the set's open sides must be one of -1, 0 and 1 for each of its states");
  const Index hidden = std::clamp<Index>(set.size(), 1, limits::kHiddenVariables);
  require_shape(set.dynamics, hidden, n + hidden, "dynamics");
  require_shape(set.gain, plant.inputs(), set.width(), "gain");
  if (set.follow.size() > 0) require_shape(set.follow, hidden, n, "follow");
  const Index chains = std::max<Index>(1, static_cast<Index>(set.stages.size()));
  require_shape(set.seeds, chains, set.width(), "list of seeds");
  require_shape(set.weights, chains, 2, "list of weights");
  double entries = 0;
  for (const int stages : set.stages)
    entries += stages >= 1 ? stages * static_cast<double>(set.width()) : kInfinity;
  if (set.stages.empty() || entries > kMostImplicitEntries) {
    throw InputError(fmt::format(
        "the set's chains must have at least one row each, and at most {:g} entries in all",
        kMostImplicitEntries));
  }
}

bool has_usable_numbers(const Implicit& set) {
  return set.contraction > 0 && set.contraction <= 1 && set.room >= 0 && set.room < 1 &&
         set.disturbance_scale >= 0 && std::isfinite(set.disturbance_scale) &&
         set.gain.allFinite() && set.dynamics.allFinite() && set.follow.allFinite();
}

/// Whether a move along a free state or an open side leads only to such moves, and raises no limit.
bool unbounded_sides_are_safe(const Implicit& set, const Plant& plant) {
  constexpr int kFree = 2;
  std::vector<int> sides(plant.states(), kFree);
  for (std::size_t k = 0; k < set.states.size(); ++k) sides[set.states[k]] = set.open[k];
  const Matrix limits = plant.joint_rows();
  for (Index j = 0; j < plant.states(); ++j) {
    if (sides[j] == 0) continue;
    const bool free = sides[j] == kFree;
    if (free ? !limits.col(j).isZero(0) : largest_or_zero(sides[j] * limits.col(j)) != 0)
      return false;
    for (Index i = 0; i < plant.states(); ++i) {
      if (plant.A(i, j) == 0 || sides[i] == kFree) continue;
      if (free || !(sides[i] * sides[j] * plant.A(i, j) > 0)) return false;
    }
  }
  return true;
}

/// One number for each facet, from the two columns of their rows.
Vector by_facet(const Matrix& pairs) {
  const Matrix turned = pairs.transpose();
  return Vector::Map(turned.data(), turned.size());
}

}  // namespace

Proof check(const Implicit& set, const Plant& plant) {
  require_implicit_sizes(set, plant);
  Proof proof;
  if (!has_usable_numbers(set) || !unbounded_sides_are_safe(set, plant)) return proof;
  const PointDynamics dynamics(set, plant);
  Chains ends;
  const Chains chains = dynamics.all(&ends);
  const Matrix levels = dynamics.levels(chains);
  const Matrix facets = chains.facets();
  if (!facets.allFinite() || !(chains.weights.array() >= 0).all() || !(levels.array() > 0).all())
    return proof;
  const CombinationBounds bound(facets, set.axes);
  const Vector& extent = bound.units();
  if (!extent.allFinite()) return proof;

  // Each successor is a rounded product with a rounded `step`.
  const auto n = static_cast<Index>(set.states.size());
  const Matrix pick = selection(set.states, plant.states());
  proof.extent = pick.transpose() * extent.head(n);
  proof.hidden_extent = extent.tail(set.size());
  const Vector inputs = set.gain.cwiseAbs() * extent;
  const Vector moved = pick * (plant.A.cwiseAbs() * proof.extent + plant.B.cwiseAbs() * inputs);
  const double share = rounding_share(set.width() + plant.inputs() + 4);
  const Vector errors =
      facets.cwiseAbs() * (share * stack(moved, set.dynamics.cwiseAbs() * extent));

  Vector next = by_facet(levels);
  const Vector last = bound(ends.facets(), set.ends, {}, "ends");
  Index end = 0;
  for (std::size_t chain = 0; chain < set.stages.size(); ++chain) {
    end += 2 * Index{set.stages[chain]};
    for (const Index side : {0, 1})
      next(end - 2 + side) *= last(2 * static_cast<Index>(chain) + side);
  }
  next += errors;
  const Vector w_support = by_facet(chains.w_supports);
  proof.contraction = largest_or_zero(next);
  proof.disturbed_gauge = largest_or_zero(next + w_support);
  proof.room = 1 - proof.disturbed_gauge;
  const double slack = slack_of(next, w_support);
  proof.disturbance_slack = std::isfinite(slack) ? slack : 0;

  const Vector rounded = share * (plant.joint_rows().cwiseAbs() * stack(proof.extent, inputs));
  take_uses(proof, bound(dynamics.limits(), set.limits, {}, "limits") + rounded, plant);
  proof.input_radius = inputs.maxCoeff();
  proof.lipschitz = facets.leftCols(n).cwiseAbs().maxCoeff();
  proof.eroded_at_least = std::max(0.0, 1 - largest_or_zero(w_support));
  return proof;
}

}  // namespace setcbf::internal
