// The parts of a summary that filter files or the summaries of generated code have too.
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

template <>
struct Fields<Ripple> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("exact", self.exact);
    visit("noisy", self.noisy);
  }
};

template <>
struct Fields<Work> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("bound", self.bound);
    visit("fixed", self.fixed);
    visit("per_iteration", self.per_iteration);
  }
};

}  // namespace setcbf::internal
