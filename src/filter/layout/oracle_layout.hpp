// What the tables of zonotopes and hulls share.
#pragma once

#include <optional>

#include "filter/layout/layout.hpp"

namespace setcbf::internal {

/// A map that gives these points, one per column, the same spread in every direction.
Matrix even_spread(const Matrix& points);

/// The points corner + edges * t for t in [0, 1]^q.
struct EdgeBox {
  Vector corner;
  Matrix edges;
  Matrix inverse;  ///< inverse * edges is the identity.

  /// Nothing unless the edges are clearly independent.
  static std::optional<EdgeBox> of(const Vector& corner, const Matrix& edges);

  /// For a runtime whose residuals are in other coordinates: `from` takes those to the box's.
  runtime::DisturbanceBox<double> lay_out(const Matrix& from, Storage& storage) const;

  /// What a unit of error in each state costs, given its unit vector's gauge, once the error has
  /// also moved the shares of the edges and those are held to [0, 1].
  Vector raised(const Vector& unit_gauges) const;
};

}  // namespace setcbf::internal
