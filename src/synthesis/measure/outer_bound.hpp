// How far any invariant set can reach along rays from the equilibrium.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "model/plant.hpp"
#include "setcbf/summary.hpp"

namespace setcbf::internal {

/// One state per row, on a ray of its own. From further along that ray no inputs keep the limits
/// under one course of the disturbance. The rays are the axes of `states` and seeded mixes of them.
/// A ray without such an end is left out.
///
/// Each end is a linear program over a finite horizon, whose limits on the state are tested at ever
/// longer intervals. That only relaxes it, so the bound holds, on the solver's word.
Matrix outer_bound(const Plant& plant, const std::vector<int>& states, const Progress& progress);

/// For each of these states, the nearer of those ends on its axis; infinite where there is none.
Vector axis_reach(const Plant& plant, const std::vector<int>& states, const Progress& progress);

/// For each end, the share of the way there that lies in the set with this gauge.
Vector shares_reached(const Matrix& ends, const std::function<double(const Vector&)>& gauge);

/// Nothing without shares.
std::optional<Reach> reach_of(Vector shares);

/// Whether a set reaches so far that no other is worth a longer step.
bool is_large(const std::optional<Reach>& reach);

}  // namespace setcbf::internal
