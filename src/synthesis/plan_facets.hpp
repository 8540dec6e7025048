#pragma once

#include <optional>

#include "sets/predictive.hpp"
#include "synthesis/cutting.hpp"

namespace setcbf::internal {

/// The rows of a predictive set, none of them redundant. Every row holds on the set, and every
/// vertex of the rows has a plan that keeps the limits to 3e-11, so the two are the same set.
/// Nothing when there are more than `max_facets`, or listing them is too much work.
std::optional<ListedPolytope> list_plan_facets(const Predictive& set, const Plant& plant,
                                               Index max_facets, const Progress& progress = {});

}  // namespace setcbf::internal
