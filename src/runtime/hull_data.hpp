#pragma once

#include "runtime/data.hpp"

namespace setcbf::runtime {

/// The convex hull of points around the origin, in coordinates where it is about a ball.
template <class Real>
struct HullData {
  static constexpr const char* kType = "HullData";
  static constexpr const char* kOracle = "HullOracle";
  static constexpr const char* kHeader = "runtime/hull.hpp";

  Real robust_level;
  int pivot_bound;
  int states;
  Array<Real> to_round;  ///< By padded columns.
  Table<Real> vertices;  ///< One per row.
  Real steepness;        ///< More than the gauge of each signed unit vector.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("robust_level", self.robust_level);
    visit("pivot_bound", self.pivot_bound);
    visit("states", self.states);
    visit("to_round", self.to_round);
    visit("vertices", self.vertices);
    visit("steepness", self.steepness);
  }
};

}  // namespace setcbf::runtime
