// The backward recursion S <- S and Pre(S) for contractive sets (Blanchini, 1994), by cutting
// planes in place of a projection. Pre(S) holds the states from which an input keeps the next state
// in S, and a vertex outside it gives one of its facets through the multipliers of a
// OneStepProgram.
//
// A round costs one enumeration of the vertices and one small linear program for each.
#pragma once

#include <optional>

#include "geometry/convex_hull.hpp"
#include "model/plant.hpp"

namespace setcbf::internal {

/// A polytope rows * y <= 1 without redundant rows, and the hull of those rows.
struct ListedPolytope {
  Matrix rows;
  ConvexHull hull;

  std::optional<double> volume() const;
};

/// Nothing when the set is unbounded or has too many vertices.
std::optional<ListedPolytope> list_polytope(const Matrix& rows);

/// A polytope is cut down to an invariant one: each vertex that no input keeps inside gives a
/// half-space that all states with such an input satisfy.
struct CuttingPlaneOptions {
  double contraction = 1;

  /// A vertex that misses by no more than this is left alone.
  double tolerance = 0;

  /// Cuts ask for this much more than invariance. With none, the result contains every invariant
  /// set that the start did. With some, each cut is that deep, so the cutting ends.
  double slack = 0;

  Index max_facets = 0;
  double max_work = 0;
};

struct CuttingPlaneResult {
  enum class End { settled, collapsed, too_many_facets, too_much_work, stalled };

  End end = End::settled;
  ListedPolytope set;  ///< The last iterate.
  double excess = 0;   ///< The most that one of its vertices misses by.
  double work = 0;
};

/// For all of these plants, each with inputs of its own. `on_progress` is called each round with
/// the work so far.
CuttingPlaneResult cut_down(ListedPolytope start, const std::vector<Plant>& plants,
                            const CuttingPlaneOptions& rule,
                            const std::function<void(double)>& on_progress);

/// Drops each facet without which a settled set stays invariant and within `limits`. The slack of
/// the cuts leaves room for that. It takes a round of cutting for each facet.
ListedPolytope without_needless_facets(ListedPolytope set, const std::vector<Plant>& plants,
                                       const Matrix& limits, const CuttingPlaneOptions& rule);

}  // namespace setcbf::internal
