// Vertex control (Gutman and Cwikel, 1986): a polytope is invariant exactly when each vertex has an
// input that keeps its next state inside. That is one small linear program for each vertex.
#pragma once

#include "geometry/convex_hull.hpp"
#include "synthesis/polytope/polytopes.hpp"

namespace setcbf::internal {

/// Decides invariance of rows * y <= 1, given the convex hull of those rows.
Certified<Polytope> certify_listed(const Matrix& rows, const ConvexHull& hull, const Plant& plant,
                                   double contraction, const Progress& progress = {});

/// The same hull, for the list of its corners alone.
ConvexHull compact(ConvexHull hull);

/// A value for `Polytope::eroded_point`.
Vector find_eroded_point(const Matrix& rows, const Plant& plant);

}  // namespace setcbf::internal
