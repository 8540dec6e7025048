#pragma once

#include "synthesis/task.hpp"

namespace setcbf::internal {

/// `find_predictive` without the attempt to list the facets, so the set is always a `Predictive`.
Found find_implicit_predictive(const Task& task);

}  // namespace setcbf::internal
