#pragma once

#include "runtime/common/row.hpp"
#include "runtime/halfspace_data.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The rows that a listed polytope H y <= 1 puts on the input: H B v <= level - H A y, and for a
/// robust filter also H B v <= 1 - w_support - H A y. The gauge is the largest entry of H y.
/// `begin` takes 2 multiply-adds for each facet and state, and each other pass one for each facet
/// and input. `M` is the number of inputs, or 0.
template <class Real, int M>
class Halfspaces {
 public:
  using Data = HalfspaceData<Real>;

  SETCBF_INLINE Halfspaces(const FilterData<Real>& filter, const Data& data, Arena<Real>& arena)
      : data_(data),
        states_(filter.plant.states),
        inputs_(filter.plant.inputs),
        gain_(filter.check.gain.data),
        constants_(arena.reals(data.facets.stride)),
        seen_low_(arena, inputs_) {}

  void reset() {}

  Real gauge(const Real* y) const {
    auto top = S::all(0);
    for (int i = 0; i < data_.facets.rows; i += S::kLanes) {
      top = S::max(
          accumulate<0>(S::all(0), data_.facets.columns.data + i, data_.facets.stride, y, states_),
          top);
    }
    return S::largest(top);
  }

  /// Starts a step whose next state is `drift + B v`, and returns the gauge of y. `drift` must
  /// last.
  template <int N>
  SETCBF_INLINE Real begin(const Real* y, const Real* drift, bool /*gauge_wanted*/) {
    if (M == 1) drift_ = paired() ? drift : nullptr;
    seen_.barrier = infinity<Real>();
    // Copies that no store can alias stay in registers.
    Real now[N + 1];
    Real next[N + 1];
    if constexpr (N > 0) {
      copy(y, N, now);
      copy(drift, N, next);
      y = now;
      drift = next;
    }
    if (paired()) return pass_over<N, true>(data_.pairs, y, drift);
    return pass_over<N, false>(data_.facets, y, drift);
  }

  /// With one input, only `narrow` may come between `begin` and this, and not after it.
  SETCBF_APART void complete() {
    if (drift_ != nullptr) pass_over<0, false>(data_.facets, drift_, drift_);
    drift_ = nullptr;
  }

  /// Writes the row that v breaks most, if there is one.
  SETCBF_INLINE Side find(const Real* v, const Levels<Real>& levels, Row<Real>& row) {
    const int worst = most_broken(v, levels);
    if (worst < 0) {
      note_inside(v, *v, levels);
      return Side::inside;
    }
    recall(-2 - worst, levels, row);
    return Side::outside;
  }

  /// Whether v meets every row. Where the last pass saw an input so near to v that no row can
  /// differ by enough, that pass stands for another.
  SETCBF_INLINE bool admits(const Real* v, const Levels<Real>& levels) {
    if (seen_.barrier < levels.barrier) {
      Real rise = 0;
      for (int j = 0; j < extent<M>(inputs_); ++j) {
        const Real seen = M == 1 ? larger(smaller(v[j], seen_high_), seen_low_[j]) : seen_low_[j];
        rise += gain_[j] * magnitude(v[j] - seen);
      }
      if (seen_.barrier + rise <= levels.barrier && seen_.robust + rise <= levels.robust)
        return true;
    }
    return admits_by_pass(v, levels);
  }

  /// The highest row at v, with the support of the disturbance if `disturbed`. Writes its normal.
  Real highest(const Real* v, bool disturbed, Real* normal) const {
    Real top = -infinity<Real>();
    int worst = 0;
    for (int i = 0; i < data_.facets.rows; ++i) {
      const Real value = constants_[i] + (disturbed ? data_.w_support[i] : 0) + along(i, v);
      worst = value > top ? i : worst;
      top = larger(value, top);
    }
    gather<M>(data_.normals.data + worst, data_.facets.stride, inputs_, normal);
    return top;
  }

  /// Narrows an interval to the t for which `from + t way` meets every row that t moves. False
  /// when another row is broken.
  bool narrow_along(const Real* from, const Real* way, const Levels<Real>& levels, Real& low,
                    Real& high) const {
    bool others = true;
    for (int i = 0; i < data_.facets.rows; ++i) {
      const Real bound = robust(levels)
                             ? smaller(levels.robust - data_.w_support[i], levels.barrier)
                             : levels.barrier;
      const Real left = bound - constants_[i] - along(i, from);
      const Real rate = along(i, way);
      if (rate > 0) high = smaller(left / rate, high);
      if (rate < 0) low = larger(left / rate, low);
      others = others && (rate != 0 || left >= 0);
    }
    return others;
  }

  /// Writes the row with this id, with the priority that binds it more tightly.
  SETCBF_INLINE void recall(int id, const Levels<Real>& levels, Row<Real>& row) const {
    const int facet = -2 - id;
    gather<M>(data_.normals.data + facet, data_.facets.stride, inputs_, row.normal);
    row.id = id;
    row.constant = constants_[facet];
    row.priority = kBarrier;
    if (robust(levels) && levels.robust - data_.w_support[facet] < levels.barrier) {
      row.constant += data_.w_support[facet];
      row.priority = kRobust;
    }
  }

  /// With one input: narrows an interval to the inputs that meet every row.
  SETCBF_INLINE void narrow(const Levels<Real>& levels, Real& low, Real& high) {
    if (paired()) {
      robust(levels) ? narrow_by_pairs<true>(levels, low, high)
                     : narrow_by_pairs<false>(levels, low, high);
    } else {
      robust(levels) ? narrow_by<true>(levels, low, high) : narrow_by<false>(levels, low, high);
    }
    if (low <= high) note_inside(&low, high, levels);
  }

 private:
  using S = Simd<Real>;
  using Pack = typename S::Pack;
  static constexpr int kRows = kBlock<Real> * S::kLanes;

  SETCBF_INLINE bool robust(const Levels<Real>& levels) const {
    return data_.w_support.size > 0 && levels.robust < infinity<Real>();
  }

  SETCBF_INLINE bool paired() const { return M == 1 && data_.pairs.rows > 0; }

  SETCBF_INLINE Real along(int facet, const Real* v) const {
    Real sum = 0;
    for (int j = 0; j < extent<M>(inputs_); ++j)
      sum += data_.normals[j * data_.facets.stride + facet] * v[j];
    return sum;
  }

  SETCBF_INLINE void note_inside(const Real* low, Real high, const Levels<Real>& levels) {
    seen_ = levels;
    copy<Real>(low, extent<M>(inputs_), seen_low_);
    if (M == 1) seen_high_ = high;
  }

  SETCBF_APART bool admits_by_pass(const Real* v, const Levels<Real> levels) {
    complete();
    // A pass overlooks NaN.
    const bool numbers = all_finite(v, inputs_) && levels.barrier > -infinity<Real>();
    return numbers && most_broken(v, levels) < 0;
  }

  SETCBF_INLINE int most_broken(const Real* v, const Levels<Real>& levels) const {
    return robust(levels) ? most_broken<true>(v, levels) : most_broken<false>(v, levels);
  }

  template <int N, bool Paired>
  SETCBF_INLINE Real pass_over(const Table<Real>& table, const Real* y, const Real* drift) {
    const int rows = table.rows;
    const int stride = table.stride;
    const int states = extent<N>(states_);
    const Real* facets = table.columns.data;
    Real* constants = constants_;
    Pack top = S::all(0);
    for (int i = 0; i < rows; i += kRows) {
      Pack now[kBlock<Real>];
      Pack next[kBlock<Real>];
      SETCBF_UNROLL
      for (int k = 0; k < kBlock<Real>; ++k) {
        const Pack column = S::load(facets + i + k * S::kLanes);
        now[k] = column * y[0];
        next[k] = column * drift[0];
      }
      SETCBF_UNROLL
      for (int j = 1; j < states; ++j) {
        SETCBF_UNROLL
        for (int k = 0; k < kBlock<Real>; ++k) {
          const Pack column = S::load(facets + j * stride + i + k * S::kLanes);
          now[k] += column * y[j];
          next[k] += column * drift[j];
        }
      }
      if constexpr (Paired) {
        now[0] = S::abs(now[0]);
        now[kBlock<Real> - 1] = S::abs(now[kBlock<Real> - 1]);
      }
      top = S::max(kBlock<Real> == 2 ? S::max(now[0], now[kBlock<Real> - 1]) : now[0], top);
      SETCBF_UNROLL
      for (int k = 0; k < kBlock<Real>; ++k) S::store(constants + i + k * S::kLanes, next[k]);
    }
    return S::largest(top);
  }

  /// What rows i and on leave for the input to use.
  template <bool Robust>
  SETCBF_INLINE Pack room(int i, const Levels<Real>& levels) const {
    Pack bound = S::all(levels.barrier);
    if (Robust) bound = S::min(levels.robust - S::load(data_.w_support.data + i), bound);
    return bound - S::load(constants_ + i);
  }

  template <bool Robust>
  SETCBF_INLINE Pack excess(int i, const Real* v, const Levels<Real>& levels) const {
    return accumulate<M>(-room<Robust>(i, levels), data_.normals.data + i, data_.facets.stride, v,
                         inputs_);
  }

  template <bool Robust>
  SETCBF_INLINE int most_broken(const Real* v, const Levels<Real>& levels) const {
    typename S::ArgMax largest;
    for (int i = 0; i < data_.facets.rows; i += kRows) {
      if constexpr (kBlock<Real> == 2) {
        largest.see(excess<Robust>(i, v, levels), excess<Robust>(i + S::kLanes, v, levels));
      } else {
        largest.see(excess<Robust>(i, v, levels));
      }
    }
    return largest.position();
  }

  template <bool Robust>
  SETCBF_INLINE void narrow_by(const Levels<Real>& levels, Real& low, Real& high) const {
    const Real* inverse_normals = data_.inverse_normals.data;
    const int stride = data_.facets.stride;
    Pack lows[2] = {S::all(low), S::all(low)};
    Pack highs[2] = {S::all(high), S::all(high)};
    for (int i = 0; i < data_.facets.rows; i += kRows) {
      SETCBF_UNROLL
      for (int k = 0; k < kBlock<Real>; ++k) {
        const int at = i + k * S::kLanes;
        const Pack left = room<Robust>(at, levels);
        lows[k] = S::max(left * S::load(inverse_normals + at), lows[k]);
        highs[k] = S::min(left * S::load(inverse_normals + stride + at), highs[k]);
      }
    }
    low = S::largest(S::max(lows[0], lows[1]));
    high = -S::largest(-S::min(highs[0], highs[1]));
  }

  template <bool Robust>
  SETCBF_INLINE void narrow_by_pairs(const Levels<Real>& levels, Real& low, Real& high) const {
    const int stride = data_.pairs.stride;
    const Real* inverse_normals = data_.pairs.columns.data + states_ * stride;
    Pack belows[2] = {S::all(-low), S::all(-low)};
    Pack highs[2] = {S::all(high), S::all(high)};
    for (int i = 0; i < data_.pairs.rows; i += kRows) {
      SETCBF_UNROLL
      for (int k = 0; k < kBlock<Real>; ++k) {
        const int at = i + k * S::kLanes;
        Pack bound = S::all(levels.barrier);
        if (Robust) bound = S::min(levels.robust - S::load(inverse_normals + stride + at), bound);
        const Pack constant = S::load(constants_ + at);
        belows[k] = S::min((bound + constant) * S::load(inverse_normals + at), belows[k]);
        highs[k] = S::min((bound - constant) * S::load(inverse_normals + at), highs[k]);
      }
    }
    low = S::largest(-S::min(belows[0], belows[1]));
    high = -S::largest(-S::min(highs[0], highs[1]));
  }

  const Data& data_;
  int states_;
  int inputs_;
  const Real* gain_;
  const Real* drift_ = nullptr;  ///< Until `constants_` is for all facets, and not for the pairs.
  Real* constants_;              ///< facets * drift.

  // A pass of this step showed that these inputs meet these levels.
  Levels<Real> seen_{};
  Scratch<Real, M> seen_low_;
  Real seen_high_ = 0;  ///< With one input they are an interval, and else a point.
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
