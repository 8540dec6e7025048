// A set that follows the measured parameters (docs/parameters.md). Each cell gets a set of its own.
// Where that does not lie in its neighbours', it is designed again to shrink that far in time.
#pragma once

#include <optional>

#include "setcbf/design.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {

/// `pilot` is the design of the plain problem at the middle of the ranges, whose form and cure for
/// chatter the cells take over. Nothing where no schedule was found.
std::optional<Design> design_schedule(const Problem& problem, const Design& pilot,
                                      const Progress& progress);

}  // namespace setcbf::internal
