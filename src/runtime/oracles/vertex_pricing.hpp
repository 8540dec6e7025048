#pragma once

#include "runtime/oracles/basis.hpp"
#include "runtime/oracles/hull_data.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// Partial pricing with a candidate list (Orchard-Hays, 1968): finds the vertex of a hull that is
/// furthest along a normal. Of many vertices it keeps the best of each chunk in the last pass over
/// all, which serves for several pivots.
template <class Real>
class VertexPricing {
 public:
  SETCBF_INLINE VertexPricing(const HullData<Real>& data, Arena<Real>& arena)
      : vertices_(data.vertices),
        n_(data.states),
        chunk_(vertices_.rows > 2000 ? kLongChunk : kLongChunk / 4),
        listed_(vertices_.rows > 200 ? padded(smaller((vertices_.rows + chunk_ - 1) / chunk_, 256))
                                     : 0),
        candidates_(arena.reals(listed_ * n_)),
        candidate_rows_(arena.ints(listed_)),
        heights_(arena.reals(kLongChunk)) {}

  void reset() {
    fill<Real>(candidates_, listed_ * n_, 0);
    fill(candidate_rows_, listed_, 0);
  }

  /// The row of the vertex that was written last.
  int row() const { return row_; }

  /// Writes the vertex, and returns its height along the normal. None is written for a height of 0.
  SETCBF_INLINE Real furthest(const Real* normal, Real* vertex) {
    return listed_ > 0 ? scan<true>(vertices_, chunk_, normal, vertex)
                       : scan<false>(vertices_, kLongChunk, normal, vertex);
  }

  /// The same among the short list.
  SETCBF_INLINE Real furthest_candidate(const Real* normal, Real* vertex) {
    const Real height =
        scan<false>({listed_, listed_, {candidates_, listed_ * n_}}, kLongChunk, normal, vertex);
    if (height > 0) row_ = candidate_rows_[row_];
    return height;
  }

 private:
  using S = Simd<Real>;
  static constexpr int kLongChunk = 64;

  /// The largest height among `count` rows from `first` on, each of which goes into `heights_`.
  SETCBF_INLINE Real measure(const Table<Real>& table, int first, int count, const Real* normal) {
    auto top = S::all(0);
    for (int i = 0; i < count; i += 2 * S::kLanes) {
      // Past the last pack of the table, the one before stands in.
      const int other = first + i + S::kLanes < table.stride ? S::kLanes : 0;
      const Real* at = table.columns.data + first + i;
      auto near = S::all(0);
      auto far = S::all(0);
      for (int j = 0; j < n_; ++j, at += table.stride) {
        near += S::load(at) * normal[j];
        far += S::load(at + other) * normal[j];
      }
      S::store(heights_ + i, near);
      S::store(heights_ + i + S::kLanes, far);
      top = S::max(S::max(near, far), top);
    }
    return S::largest(top);
  }

  template <bool Listing>
  SETCBF_INLINE Real scan(const Table<Real>& table, int chunk, const Real* normal, Real* vertex) {
    Real height = 0;
    int furthest = 0;
    for (int first = 0, place = 0; first < table.rows; first += chunk) {
      const int count = smaller(table.rows - first, chunk);
      const Real top = measure(table, first, count, normal);
      if (Listing) place = place + 1 == listed_ ? 0 : place + 1;
      const bool promising = Listing && top > static_cast<Real>(0.97);
      if (!promising && !(top > height)) continue;
      const int best = first + position_of<Real>(top, heights_, count);
      furthest = top > height ? best : furthest;
      height = larger(top, height);
      if (promising) candidate_rows_[place] = best;
      for (int j = 0; j < n_ && promising; ++j) {
        candidates_[j * listed_ + place] = table.columns[j * table.stride + best];
      }
    }
    if (height > 0) gather<0>(table.columns.data + furthest, table.stride, n_, vertex);
    row_ = furthest;
    return height;
  }

  const Table<Real>& vertices_;
  int n_;
  int chunk_;
  int listed_;
  Real* candidates_;  ///< Laid out like the vertices.
  int* candidate_rows_;
  Real* heights_;
  int row_ = 0;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
