// A lexicographic max-min over the slacks of the limits, on the affine set (A - I) x + B u + offset
// = 0. It takes at most one linear program for each dimension of that set, and starts again for
// each facet of a given hull that it meets.
#pragma once

#include "model/model.hpp"
#include "synthesis/setup/scaling.hpp"

namespace setcbf::internal {

/// The user's equilibrium, completed and made exact; else the origin where that is one strictly
/// inside the limits; else the one with the largest least slack, each row's slack taken as a share
/// of its region's width. Ties go to the next least slack.
///
/// A `steady` one changes little with the plant, as those of neighbouring cells must: the origin is
/// not preferred, and the last ties go to the point nearest the centre of the ranges.
///
/// Throws InputError for a given point that is no such equilibrium, and Refusal when there is none.
Equilibrium find_equilibrium(const Problem& problem, const Sampled& plant, const PlantUnits& units,
                             bool steady = false);

}  // namespace setcbf::internal
