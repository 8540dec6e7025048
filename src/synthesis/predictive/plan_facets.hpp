// The convex hull method of projection (Lassez and Lassez, 1992), from outside: each vertex of the
// rows so far that has no plan yields a facet that cuts it off. A round costs one enumeration of
// the vertices, and one gauge for each new one.
#pragma once

#include <optional>

#include "sets/predictive.hpp"
#include "synthesis/polytope/cutting_planes.hpp"

namespace setcbf::internal {

/// The rows of a predictive set, none of them redundant. Every row holds on the set, and every
/// vertex of the rows has a plan that keeps the limits to 3e-11, so the two are the same set.
/// Nothing when there are more than `max_facets`, or listing them is too much work.
std::optional<ListedPolytope> list_plan_facets(const Predictive& set, const Plant& plant,
                                               Index max_facets, const Progress& progress = {});

}  // namespace setcbf::internal
