// Finds a high facet of an implicit set without evaluating most of them.
#pragma once

#include "runtime/common/pack.hpp"
#include "runtime/oracles/implicit_data.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The values of the rows of one block.
template <class Real>
struct BlockValues {
  using S = Simd<Real>;
  static constexpr int kPacks = kBlockRows / S::kLanes;

  SETCBF_INLINE BlockValues() {
    SETCBF_UNROLL
    for (int k = 0; k < kPacks; ++k) packs[k] = S::all(0);
  }

  SETCBF_INLINE explicit BlockValues(const Real* values) {
    SETCBF_UNROLL
    for (int k = 0; k < kPacks; ++k) packs[k] = S::load(values + k * S::kLanes);
  }

  SETCBF_INLINE void store(Real* values) const {
    SETCBF_UNROLL
    for (int k = 0; k < kPacks; ++k) S::store(values + k * S::kLanes, packs[k]);
  }

  /// Adds the terms of a point's entries from `first` up to `end`. Where a block has few packs,
  /// two sums hide their latency.
  SETCBF_INLINE void add(const ImplicitData<Real>& data, int block, const Real* point, int first,
                         int end) {
    const Real* at = data.rows.data + (block * data.width + first) * kBlockRows;
    const Real* entry = point + first;
    const Real* last = point + end - 1;
    BlockValues odd;
    for (; entry < last; entry += 2) {
      add_column(at, entry[0]);
      (kPacks < 4 ? odd : *this).add_column(at, entry[1]);
    }
    if (entry == last) add_column(at, *entry);
    SETCBF_UNROLL
    for (int k = 0; k < kPacks; ++k) packs[k] = kPacks < 4 ? packs[k] + odd.packs[k] : packs[k];
  }

  /// The height of the rows in one pack, under their block's weights.
  SETCBF_INLINE typename S::Pack heights(const Real* weights, int k) const {
    const Real* upper = weights + k * S::kLanes;
    if constexpr (S::kLanes == 1) {
      return packs[k] < 0 ? -packs[k] * upper[kBlockRows] : packs[k] * *upper;
    } else {
      return S::max(packs[k] * S::load(upper), -packs[k] * S::load(upper + kBlockRows));
    }
  }

  SETCBF_INLINE void raise(typename S::Pack& top, const Real* weights, int block) const {
    const Real* own = weights + 2 * kBlockRows * block;
    SETCBF_UNROLL
    for (int k = 0; k < kPacks; ++k) S::raise(top, heights(own, k));
  }

  /// The largest height, and at least 0.
  SETCBF_INLINE Real top(const Real* weights, int block) const {
    auto largest = S::all(0);
    raise(largest, weights, block);
    return S::largest(largest);
  }

  /// Moves `column` on to the next one.
  SETCBF_INLINE void add_column(const Real*& column, Real factor) {
    if constexpr (S::kLanes == 1) {
      if (add_eight(column, factor, packs)) return;
    }
    SETCBF_UNROLL
    for (int k = 0; k < kPacks; ++k) packs[k] += S::load(column + k * S::kLanes) * factor;
    column += kBlockRows;
  }

  typename S::Pack packs[kPacks];
};

/// Multiple pricing with Lipschitz screening. A shortlist holds the blocks that were too high of
/// late, and is searched first. Each block also keeps a bound on its heights, which grows by its
/// Lipschitz constant times the point's move, and is evaluated only when that bound is too high.
///
/// A facet's id is the position of its weight. The bounds last from call to call.
template <class Real>
class ImplicitPricing {
 public:
  static constexpr int kNone = -1;

  /// Without weights it takes next to no memory, and must not be used.
  ImplicitPricing(const ImplicitData<Real>& data, const Array<Real>& weights, Arena<Real>& arena)
      : data_(data),
        weights_(weights.data),
        blocks_(weights.size > 0 ? data.blocks() : 0),
        capacity_(smaller(blocks_, 2 * segments())),
        span_(span_over(capacity_ * kBlockRows)),
        counts_(arena.ints(kCounts)),
        shortlist_(arena.ints(capacity_)),
        closed_values_(arena.reals(capacity_ * kBlockRows)),
        values_(arena.reals(capacity_ * kBlockRows)),
        bounds_(arena.reals(blocks_)),
        last_point_(arena.reals(data.width)) {}

  void reset() {
    fill(counts_, kCounts, 0);
    fill<Real>(bounds_, blocks_, 0);
    fill<Real>(last_point_, data_.width, 0);
  }

  /// Comes first whenever the point's closed states have changed.
  void begin(const Real* point) {
    for (int slot = 0; slot < counts_[kListed]; ++slot) keep_closed_values(slot, point);
  }

  /// The highest facet of the shortlist, if it is above `level`.
  int search_shortlist(const Real* point, Real level) {
    using S = Simd<Real>;
    typename S::ArgMax highest(level, span_);
    const int listed = counts_[kListed];
    for (int slot = 0; slot < listed; ++slot) {
      const int block = shortlist_[slot];
      BlockValues<Real> values(closed_values_ + slot * kBlockRows);
      values.add(data_, block, point, data_.closed, data_.width);
      values.store(values_ + slot * kBlockRows);
      const Real* weights = weights_ + 2 * kBlockRows * block;
      SETCBF_UNROLL
      for (int k = 0; k < BlockValues<Real>::kPacks; ++k)
        highest.see(values.heights(weights, k), slot * kBlockRows + k * S::kLanes);
    }
    work_ += listed * kBlockRows * (data_.width - data_.closed + 4);
    const int best = highest.position();
    if (best < 0) return kNone;
    return (2 * shortlist_[best / kBlockRows] + (values_[best] < 0 ? 1 : 0)) * kBlockRows +
           best % kBlockRows;
  }

  /// Whether any facet is above `level`. The shortlist then has the highest of each segment.
  bool refill_shortlist(const Real* point, Real level) {
    const Real move = move_to(point);
    const int length = (blocks_ + segments() - 1) / segments();
    bool found = false;
    for (int first = 0; first < blocks_; first += length) {
      int best = kNone;
      Real highest = level;
      for (int block = first; block < smaller(first + length, blocks_); ++block) {
        bounds_[block] += move * data_.lipschitz[block];
        if (bounds_[block] <= highest) continue;
        BlockValues<Real> values;
        values.add(data_, block, point, 0, data_.width);
        bounds_[block] = values.top(weights_, block);
        work_ += kBlockRows * (data_.width + 4);
        if (!(bounds_[block] > highest)) continue;
        highest = bounds_[block];
        best = block;
      }
      if (best == kNone) continue;
      found = true;
      add_to_shortlist(best, point);
    }
    work_ += 4 * blocks_;
    return found;
  }

  /// Entry j of a facet's normal is `factor` times `entries[j * kBlockRows]`.
  const Real* entries(int id, Real& factor) const {
    const int block = id / (2 * kBlockRows);
    factor = id / kBlockRows % 2 == 0 ? weights_[id] : -weights_[id];
    return data_.rows.data + block * data_.width * kBlockRows + id % kBlockRows;
  }

  /// The multiply-adds since the last call of this.
  int take_work() {
    const int work = work_;
    work_ = 0;
    return work;
  }

 private:
  enum Count { kListed, kOldest, kCounts };

  int segments() const { return (data_.width - data_.closed) / 2 + 2; }

  /// The length of the move, rounded up so that many tiny ones cannot go unseen.
  Real move_to(const Real* point) {
    Real square = 0;
    Real size = 0;
    for (int j = 0; j < data_.width; ++j) {
      square += (point[j] - last_point_[j]) * (point[j] - last_point_[j]);
      size += magnitude(point[j]);
      last_point_[j] = point[j];
    }
    return scalar_sqrt(square) + 2 * Scalar<Real>::kEpsilon * size;
  }

  void add_to_shortlist(int block, const Real* point) {
    for (int slot = 0; slot < counts_[kListed]; ++slot) {
      if (shortlist_[slot] == block) return;
    }
    const int slot = counts_[kOldest];
    counts_[kOldest] = slot + 1 == capacity_ ? 0 : slot + 1;
    counts_[kListed] = larger(counts_[kListed], slot + 1);
    shortlist_[slot] = block;
    keep_closed_values(slot, point);
  }

  void keep_closed_values(int slot, const Real* point) {
    BlockValues<Real> values;
    values.add(data_, shortlist_[slot], point, 0, data_.closed);
    values.store(closed_values_ + slot * kBlockRows);
    work_ += kBlockRows * data_.closed;
  }

  const ImplicitData<Real>& data_;
  const Real* weights_;
  int blocks_;
  int capacity_;
  int span_;
  int* counts_;
  int* shortlist_;
  Real* closed_values_;  ///< What the closed states add to the blocks of the shortlist.
  Real* values_;         ///< Of their rows, in the last search.
  Real* bounds_;         ///< On each block's heights at `last_point_`.
  Real* last_point_;
  int work_ = 0;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
