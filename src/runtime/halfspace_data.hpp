#pragma once

#include "runtime/common/data.hpp"

namespace setcbf::runtime {

/// The set facets * y <= 1.
///
/// With one input, the rows are in ascending order of their normals, and a mirrored set keeps the
/// facet of each pair whose normal is not negative.
template <class Real>
struct HalfspaceData {
  static constexpr const char* kType = "HalfspaceData";
  static constexpr const char* kHeader = "runtime/facets.hpp";

  Table<Real> facets;
  bool mirrored;          ///< Each row also stands for its negative.
  Array<Real> normals;    ///< facets * B, laid out like the facets.
  Array<Real> w_support;  ///< The support of W along each facet; empty without a disturbance.

  /// For each block of 8 rows, the states that are not 0 in it. Without `values`.
  SparseRows<Real> pattern;

  // The rest is for one input.
  int falling;  ///< The rows with a negative normal.

  /// 1 / normal for those rows and for the others, each from the start of its first block of 8 and
  /// padded with NaN. It is infinite for a row that the input cannot move.
  Array<Real> falling_inverses;
  Array<Real> rising_inverses;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("facets", self.facets);
    visit("mirrored", self.mirrored);
    visit("normals", self.normals);
    visit("w_support", self.w_support);
    visit("pattern", self.pattern);
    visit("falling", self.falling);
    visit("falling_inverses", self.falling_inverses);
    visit("rising_inverses", self.rising_inverses);
  }
};

}  // namespace setcbf::runtime
