#pragma once

#include <optional>
#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// The boundary of a convex hull around the origin, cut into simplices.
///
/// By polarity this also lists vertices: the hull of the rows of rows * y <= 1 has that polytope's
/// vertices as its `planes`, and its irredundant rows as its `corners`.
struct ConvexHull {
  Matrix planes;             ///< The hull is planes * x <= 1. A facet appears once.
  std::vector<int> corners;  ///< The points that are vertices, in ascending order.
  IndexMatrix simplices;     ///< One per row, as indices of points. Some may be flat.
  std::vector<int> owners;   ///< The plane of each simplex.
};

/// The hull of points, one per row, by Qhull (Barber, Dobkin and Huhdanpaa, 1996). Nothing when 0
/// is not in its interior (so also when it is flat or empty), when it has more than about
/// `max_simplices`, or when Qhull fails.
std::optional<ConvexHull> convex_hull(const Matrix& points, Index max_simplices);

}  // namespace setcbf::internal
