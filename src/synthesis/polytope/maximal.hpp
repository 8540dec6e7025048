#pragma once

#include "synthesis/task.hpp"

namespace setcbf::internal {

constexpr Index kDefaultMaxFacets = 1'000;

/// `find_maximal` with this share of its budget of work.
Found find_maximal_within(const Task& task, double effort, Index max_facets);

}  // namespace setcbf::internal
