#pragma once

#include "base/types.hpp"

namespace setcbf::internal {

/// The convex hull of points whose facets are too many to list, with its certificate.
struct Hull {
  static constexpr const char* kKind = "vertices";

  Matrix vertices;  ///< One per row.

  /// Every undisturbed next state with a gauge up to this stays in the set under every
  /// disturbance. It is 1 without a disturbance.
  double robust_level = 1;

  Index size() const { return vertices.rows(); }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("vertices", self.vertices);
    visit("robust_level", self.robust_level);
  }
};

}  // namespace setcbf::internal
