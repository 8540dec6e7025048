// What the witnesses of zonotopes and hulls share.
#pragma once

#include "runtime/common/data.hpp"

namespace setcbf::runtime {

/// A disturbance that is a corner plus a share in [0, 1] of each of some independent edges.
template <class Real>
struct DisturbanceBox {
  int edges;            ///< 0 for any other disturbance.
  Array<Real> inverse;  ///< By rows. The shares of w are inverse * w - offset.
  Array<Real> offset;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("edges", self.edges);
    visit("inverse", self.inverse);
    visit("offset", self.offset);
  }
};

inline namespace SETCBF_ISA {

/// The share of an edge in w, held to [0, 1].
template <class Real>
Real edge_share(const DisturbanceBox<Real>& box, int edge, const Real* w, int states) {
  const Real share = dot<Real>(box.inverse.data + edge * states, w, states) - box.offset[edge];
  return larger(smaller(share, Real{1}), Real{0});
}

/// sum += factor * row.
template <class Real>
void add_row(const SparseRows<Real>& rows, int row, Real factor, Real* sum) {
  if (factor == 0) return;
  for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
    sum[rows.columns[k]] += factor * rows.values[k];
  }
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
