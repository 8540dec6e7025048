// Multiparametric quadratic and linear programming (Bemporad, Morari, Dua and Pistikopoulos, 2002).
// The minimiser is affine on each critical region. The work is a few small linear programs for each
// row of each active set visited, and the regions can be exponentially many.
#pragma once

#include <optional>
#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// Minimise z' hessian z / 2 + (linear * theta)' z over rows * z <= bounds * theta, for every theta
/// with domain * theta <= 0. The last entry of theta is 1.
struct ParametricProgram {
  /// Positive definite, or empty for a linear program. That must have a constant cost with a
  /// single minimiser.
  Matrix hessian;
  Matrix linear;
  Matrix rows;
  Matrix bounds;
  Matrix domain;  ///< Must be bounded.
};

/// The parameters for which one set of rows is active at the minimum.
struct CriticalRegion {
  std::vector<int> active;   ///< Independent rows, in ascending order.
  std::vector<int> borders;  ///< The other rows that bound the region.
  Matrix gain;               ///< z = gain * theta.
  Matrix planes;             ///< The region is planes * theta <= 0; each has length 1.
  Vector center;             ///< A theta well inside.
};

/// Every full-dimensional region; nothing when there are more than `max_regions`.
///
/// It walks the graph of active sets, adding or dropping one row, and also through regions without
/// an interior, so it needs no facet-to-facet property (Arnstroem and Axehill, arXiv 2404.05511).
std::optional<std::vector<CriticalRegion>> solve_parametric(const ParametricProgram& program,
                                                            Index max_regions,
                                                            const Progress& progress = {});

}  // namespace setcbf::internal
