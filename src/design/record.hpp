#pragma once

#include <optional>
#include <string>
#include <vector>

#include "design/law.hpp"
#include "design/learned.hpp"
#include "model/model.hpp"
#include "setcbf/summary.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

/// An input is calm up to this Ripple.
constexpr double kMostRipple = 0.005;

/// All that a filter file holds. Whatever else a design needs is derived from it on loading.
struct Record {
  Problem problem;
  Frame frame;
  SafeSet set;
  bool unproved = false;  ///< The record claims no proof.
  std::string method;
  std::vector<std::string> notes;
  std::optional<double> share_of_maximal;
  std::optional<double> room;  ///< For rounding, that the set was computed with. No proof uses it.
  std::optional<ExplicitLaw> explicit_law;
  std::optional<Learned> learned;
  std::optional<Reach> reach;
  std::optional<Ripple> ripple;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("problem", self.problem);
    visit("frame", self.frame);
    visit("set", self.set);
    visit("unproved", self.unproved);
    visit("method", self.method);
    visit("notes", self.notes);
    visit("share_of_maximal", self.share_of_maximal);
    visit("room", self.room);
    visit("explicit_law", self.explicit_law);
    visit("learned", self.learned);
    visit("reach", self.reach);
    visit("ripple", self.ripple);
  }
};

}  // namespace setcbf::internal
