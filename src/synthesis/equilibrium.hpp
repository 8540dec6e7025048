#pragma once

#include "model/model.hpp"
#include "synthesis/scaling.hpp"

namespace setcbf::internal {

/// The user's equilibrium, completed and made exact; else the origin where that is one strictly
/// inside the limits; else the one with the largest least slack, each row's slack taken as a
/// share of its region's width. Ties go to the next least slack.
///
/// Throws InputError for a given point that is no such equilibrium, and Refusal when there is none.
Equilibrium find_equilibrium(const Problem& problem, const Sampled& plant, const PlantUnits& units);

}  // namespace setcbf::internal
