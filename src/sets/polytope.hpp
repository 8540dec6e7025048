#pragma once

#include "base/types.hpp"

namespace setcbf::internal {

/// The set rows * y <= 1 with its certificate.
struct Polytope {
  static constexpr const char* kKind = "halfspaces";

  Matrix rows;

  Index size() const { return rows.rows(); }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("rows", self.rows);
  }
};

}  // namespace setcbf::internal
