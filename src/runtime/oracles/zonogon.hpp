#pragma once

#include "runtime/common/row.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// A zonotope in two states needs no simplex method: it is a polygon with two edges for each of its
/// k generators. A gauge takes about 5 k multiply-adds.
template <class Real>
struct Zonogon {
  int count;  ///< Of its generators.

  /// Four padded columns over the edges, counterclockwise: the facet, and the vertex where it
  /// starts.
  const Real* table;

  /// For each edge twice its generator, plus 1 where that moves to the end behind; and all once
  /// more.
  const int* edges;

  /// The numbers in those two arrays.
  SETCBF_INLINE int table_size() const { return 4 * stride(); }
  SETCBF_INLINE int edges_size() const { return 4 * count; }

  /// Writes the edge that the ray through (x, y) meets.
  SETCBF_INLINE Real gauge(Real x, Real y, int& edge) const {
    using S = Simd<Real>;
    typename S::ArgMax highest(0, span_over(stride()));
    for (int i = 0; i < 2 * count; i += S::kLanes)
      highest.see(S::load(table + i) * x + S::load(table + stride() + i) * y, i);
    edge = larger(highest.position(), 0);
    // Rounding cannot tell edges apart that are nearly in line, but it can their ends.
    for (int moves = 1; moves < count && past(edge, x, y) < 0; ++moves)
      edge = (edge == 0 ? 2 * count : edge) - 1;
    for (int moves = 1; moves < count && past(after(edge), x, y) > 0; ++moves) edge = after(edge);
    return facet(edge, 0) * x + facet(edge, 1) * y;
  }

  SETCBF_INLINE Real facet(int edge, int state) const { return table[state * stride() + edge]; }

  /// Each generator's coefficient for a point with this gauge and edge, as a signed share of the
  /// end that it points to.
  SETCBF_INLINE void write_shares(Real x, Real y, Real gauge, int edge, const Real* behind,
                                  const Real* ahead, Real* shares) const {
    const Real ends[2] = {-gauge, gauge};
    // Each other generator is at the end that its next edge moves it away from.
    for (int later = edge + 1; later < edge + count; ++later) {
      shares[edges[later] >> 1] = ends[edges[later] & 1];
    }
    const Real done = larger(past(edge, x, y), Real{0});
    const Real whole = done + larger(-past(after(edge), x, y), Real{0});
    const Real part = whole > 0 ? done / whole : 0;
    const int own = edges[edge] >> 1;
    const Real forward = (edges[edge] & 1) != 0 ? 1 - part : part;
    const Real place = forward * ahead[own] - (1 - forward) * behind[own];
    shares[own] = gauge * place / (place < 0 ? behind[own] : ahead[own]);
  }

 private:
  SETCBF_INLINE int stride() const { return padded(2 * count); }
  SETCBF_INLINE int after(int edge) const { return edge + 1 == 2 * count ? 0 : edge + 1; }

  /// Positive where the point is counterclockwise of the edge's start.
  SETCBF_INLINE Real past(int edge, Real x, Real y) const {
    return table[2 * stride() + edge] * y - table[3 * stride() + edge] * x;
  }
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
