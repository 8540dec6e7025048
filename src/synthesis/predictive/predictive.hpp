// The method `mpc`: the feasible set of a predictive controller with a terminal set, whose limits
// are tightened for the disturbance (Chisci, Rossiter and Zappa, 2001). sets/predictive.hpp defines
// it. The cost is that of the terminal set, and of a few hundred gauges for each horizon tried.
#pragma once

#include "synthesis/task.hpp"

namespace setcbf::internal {

/// `find_predictive` without the attempt to list the facets, so the set is always a `Predictive`.
Found find_unlisted_predictive(const Task& task);

}  // namespace setcbf::internal
