#pragma once

#include "base/types.hpp"

namespace setcbf::internal {

/// The feasible set of an N-step problem, with its certificate.
struct Predictive {
  static constexpr const char* kKind = "predictive";

  int horizon = 0;

  Index size() const { return horizon; }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("horizon", self.horizon);
  }
};

}  // namespace setcbf::internal
