// How summaries and filter files write a set's reach.
#pragma once

#include "io/json/fields.hpp"
#include "setcbf/summary.hpp"

namespace setcbf::internal {

template <>
struct Fields<Reach> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("median", self.median);
    visit("least", self.least);
    visit("rays", self.rays);
  }
};

}  // namespace setcbf::internal
