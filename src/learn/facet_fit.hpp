// Polytopes that enclose a set, made of its own facets where they help most.
#pragma once

#include <optional>

#include "filter/set_gauge.hpp"
#include "synthesis/cutting.hpp"

namespace setcbf::internal {

/// Adds the set's facets at the vertices of `rows` that stick out furthest, until none has a gauge
/// above 1 + error or there are `max_facets`. Nothing when the vertices become too many to list.
std::optional<ListedPolytope> fit_at_vertices(const Matrix& rows, SetGauge& gauge, double error,
                                              Index max_facets, const Progress& progress);

struct ClimbedFit {
  Matrix rows;
  double largest_gauge = 0;  ///< At the vertices that a last search found. Others may be worse.
};

/// The same in any dimension, with vertices that are found by climbing from random starts.
ClimbedFit fit_by_climbing(const Matrix& rows, SetGauge& gauge, double error, Index max_facets,
                           std::uint64_t seed, const Progress& progress);

}  // namespace setcbf::internal
