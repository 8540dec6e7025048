#pragma once

#include <vector>

#include "base/types.hpp"
#include "model/disturbance.hpp"

namespace setcbf::internal {

/// The convex hull of points whose facets are too many to list, with its certificate.
///
/// Each list of weights makes some points from the vertices. The weights are not negative, so
/// their sum bounds that point's gauge.
struct Hull {
  static constexpr const char* kKind = "vertices";
  static constexpr const char* kSizeUnit = "vertices";
  static constexpr const char* kDescription = "the hull of {} vertices";

  Matrix vertices;  ///< One per row.

  /// Every undisturbed next state with a gauge up to this stays in the set under every
  /// disturbance. It is 1 without a disturbance.
  double robust_level = 1;

  std::vector<SparseVector> axes;    ///< For the rows of [I; -I].
  std::vector<SparseVector> pushes;  ///< For the disturbance: the points of `disturbance_groups`.

  Matrix inputs;                   ///< One per vertex.
  std::vector<SparseVector> next;  ///< For each vertex's next state. Empty in an unproved set.

  Index size() const { return vertices.rows(); }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("vertices", self.vertices);
    visit("robust_level", self.robust_level);
    visit("axes", self.axes);
    visit("pushes", self.pushes);
    visit("inputs", self.inputs);
    visit("next", self.next);
  }
};

/// Groups of points, one per row, whose hulls add up to the disturbance. Its parts are multiplied
/// out while a group stays small, since fewer groups bound a gauge more tightly.
std::vector<Matrix> disturbance_groups(const Disturbance& disturbance);

}  // namespace setcbf::internal
