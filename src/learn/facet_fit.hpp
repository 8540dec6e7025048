// Outer approximation of a convex set by cutting planes (Kelley, 1960): each new row is the set's
// own facet towards the vertex that sticks out furthest. A round costs one gauge for each vertex.
#pragma once

#include <optional>

#include "filter/set_gauge.hpp"
#include "synthesis/polytope/cutting_planes.hpp"

namespace setcbf::internal {

/// Adds the set's facets at the vertices of `rows` that stick out furthest, until none has a gauge
/// above 1 + error or there are `max_facets`. Nothing when the vertices become too many to list.
std::optional<ListedPolytope> fit_at_vertices(const Matrix& rows, SetGauge& gauge, double error,
                                              Index max_facets, const Progress& progress);

struct AscentFit {
  Matrix rows;
  double largest_gauge = 0;  ///< At the vertices that a last search found. Others may be worse.
};

/// The same in any dimension, with vertices that are found by linearised ascent from random starts.
AscentFit fit_by_ascent(const Matrix& rows, SetGauge& gauge, double error, Index max_facets,
                        std::uint64_t seed, const Progress& progress);

}  // namespace setcbf::internal
