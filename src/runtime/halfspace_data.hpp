#pragma once

#include "runtime/common/data.hpp"

namespace setcbf::runtime {

/// The set facets * y <= 1.
template <class Real>
struct HalfspaceData {
  static constexpr const char* kType = "HalfspaceData";
  static constexpr const char* kHeader = "runtime/facets.hpp";

  Table<Real> facets;
  Array<Real> normals;    ///< facets * B, laid out like the facets.
  Array<Real> w_support;  ///< The support of W along each facet; empty without a disturbance.

  /// With one input, two columns of 1 / normal: for the rows that bound it below, and above. The
  /// other entries are NaN. A row that the input cannot move bounds it above, by an infinity.
  Array<Real> inverse_normals;

  /// With one input and a set that is its own mirror image, this stands in for `inverse_normals`,
  /// and has one facet of each opposite pair: its row, 1 / normal (which is positive), and its
  /// support of W.
  Table<Real> pairs;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("facets", self.facets);
    visit("normals", self.normals);
    visit("w_support", self.w_support);
    visit("inverse_normals", self.inverse_normals);
    visit("pairs", self.pairs);
  }
};

}  // namespace setcbf::runtime
