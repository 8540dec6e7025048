#pragma once

#include "base/types.hpp"

namespace setcbf::internal {

/// The set center + generators * [-1, 1]^k with its certificate.
struct Zonotope {
  static constexpr const char* kKind = "zonotope";

  Vector center;
  Matrix generators;  ///< One per column.

  Index size() const { return generators.cols(); }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("center", self.center);
    visit("generators", self.generators);
  }
};

}  // namespace setcbf::internal
