#pragma once

#include "runtime/data.hpp"

namespace setcbf::runtime {

/// The ends of a zonotope's segments, factor after factor, each padded with zeros.
template <class Real>
struct SegmentEnds {
  Array<Real> behind;
  Array<Real> ahead;
  Array<Real> steepness;  ///< One for each factor; none when there is no such set.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("behind", self.behind);
    visit("ahead", self.ahead);
    visit("steepness", self.steepness);
  }
};

/// A product of zonotopes, its factors, each in a group of states. The arrays hold one factor
/// after another.
template <class Real>
struct ZonotopeData {
  static constexpr const char* kType = "ZonotopeData";
  static constexpr const char* kOracle = "ZonotopeOracle";
  static constexpr const char* kHeader = "runtime/zonotope.hpp";

  Real robust_level;
  int pivot_bound;
  Array<int> sizes;  ///< States, generators and the pivots allowed in one attempt.
  Array<int> states;
  Array<Real> to_round;    ///< Into coordinates where the factor is about a ball; padded columns.
  Array<Real> directions;  ///< In those coordinates, as in SegmentTable.
  SegmentEnds<Real> set;
  SegmentEnds<Real> core;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("robust_level", self.robust_level);
    visit("pivot_bound", self.pivot_bound);
    visit("sizes", self.sizes);
    visit("states", self.states);
    visit("to_round", self.to_round);
    visit("directions", self.directions);
    visit("set", self.set);
    visit("core", self.core);
  }
};

}  // namespace setcbf::runtime
