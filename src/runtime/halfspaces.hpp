#pragma once

#include "runtime/row.hpp"

namespace setcbf::runtime {

/// The set facets * y <= 1.
template <class Real>
struct HalfspaceData {
  static constexpr const char* kType = "HalfspaceData";
  static constexpr const char* kHeader = "runtime/halfspaces.hpp";

  Table<Real> facets;
  Array<Real> normals;  ///< facets * B, laid out like the facets.
  Array<Real> push;     ///< How far the disturbance can move each facet; empty without one.

  /// With one input, two columns of 1 / normal: for the rows that bound it below, and above. The
  /// other entries are NaN. A row that the input cannot reach bounds it above, by an infinity.
  Array<Real> reaches;

  /// With one input and a set that is its own mirror image, this stands in for `reaches`, and has
  /// one facet of each opposite pair: its row, 1 / normal (which is positive), and its push.
  Table<Real> pairs;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("facets", self.facets);
    visit("normals", self.normals);
    visit("push", self.push);
    visit("reaches", self.reaches);
    visit("pairs", self.pairs);
  }
};

inline namespace SETCBF_ISA {

/// The rows that a listed polytope puts on the input. `M` is the number of inputs, or 0.
template <class Real, int M>
class Halfspaces {
 public:
  using Data = HalfspaceData<Real>;

  SETCBF_INLINE Halfspaces(const FilterData<Real>& filter, const Data& data, Arena<Real>& arena)
      : data_(data),
        states_(filter.plant.states),
        inputs_(filter.plant.inputs),
        constants_(arena.reals(data.facets.stride)) {}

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

  /// Starts a step whose next state is `drift + B v`, and returns the gauge of y.
  template <int N>
  SETCBF_INLINE Real begin(const Real* y, const Real* drift, bool /*gauge_wanted*/) {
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

  /// Comes between `begin` and `find` or `recall`, where there is one input.
  SETCBF_APART void complete(const Real* drift) {
    if (paired()) pass_over<0, false>(data_.facets, drift, drift);
  }

  /// Writes the row that v breaks most, if there is one.
  SETCBF_INLINE Side find(const Real* v, const Levels<Real>& levels, Row<Real>& row) const {
    const int worst = robust(levels) ? most_broken<true>(v, levels) : most_broken<false>(v, levels);
    if (worst < 0) return Side::inside;
    recall(-2 - worst, levels, row);
    return Side::outside;
  }

  /// Writes the row with this id, in the tier that binds it more tightly.
  SETCBF_INLINE void recall(int id, const Levels<Real>& levels, Row<Real>& row) const {
    const int facet = -2 - id;
    gather<M>(data_.normals.data + facet, data_.facets.stride, inputs_, row.normal);
    row.id = id;
    row.constant = constants_[facet];
    row.tier = kBarrier;
    if (robust(levels) && levels.robust - data_.push[facet] < levels.barrier) {
      row.constant += data_.push[facet];
      row.tier = kRobust;
    }
  }

  /// With one input: narrows an interval to the inputs that meet every row.
  SETCBF_INLINE void narrow(const Levels<Real>& levels, Real& low, Real& high) const {
    if (paired()) {
      return robust(levels) ? narrow_by_pairs<true>(levels, low, high)
                            : narrow_by_pairs<false>(levels, low, high);
    }
    return robust(levels) ? narrow_by<true>(levels, low, high)
                          : narrow_by<false>(levels, low, high);
  }

 private:
  using S = Simd<Real>;
  using Pack = typename S::Pack;
  static constexpr int kRows = kBlock<Real> * S::kLanes;

  SETCBF_INLINE bool robust(const Levels<Real>& levels) const {
    return data_.push.size > 0 && levels.robust < infinity<Real>();
  }

  SETCBF_INLINE bool paired() const { return M == 1 && data_.pairs.rows > 0; }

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
    if (Robust) bound = S::min(levels.robust - S::load(data_.push.data + i), bound);
    return bound - S::load(constants_ + i);
  }

  template <bool Robust>
  SETCBF_INLINE Pack excess(int i, const Real* v, const Levels<Real>& levels) const {
    return accumulate<M>(-room<Robust>(i, levels), data_.normals.data + i, data_.facets.stride, v,
                         inputs_);
  }

  template <bool Robust>
  SETCBF_INLINE int most_broken(const Real* v, const Levels<Real>& levels) const {
    typename S::Leader leader;
    for (int i = 0; i < data_.facets.rows; i += kRows) {
      if constexpr (kBlock<Real> == 2) {
        leader.see(excess<Robust>(i, v, levels), excess<Robust>(i + S::kLanes, v, levels));
      } else {
        leader.see(excess<Robust>(i, v, levels));
      }
    }
    return leader.position();
  }

  template <bool Robust>
  SETCBF_INLINE void narrow_by(const Levels<Real>& levels, Real& low, Real& high) const {
    const Real* reaches = data_.reaches.data;
    const int stride = data_.facets.stride;
    Pack lows[2] = {S::all(low), S::all(low)};
    Pack highs[2] = {S::all(high), S::all(high)};
    for (int i = 0; i < data_.facets.rows; i += kRows) {
      SETCBF_UNROLL
      for (int k = 0; k < kBlock<Real>; ++k) {
        const int at = i + k * S::kLanes;
        const Pack left = room<Robust>(at, levels);
        lows[k] = S::max(left * S::load(reaches + at), lows[k]);
        highs[k] = S::min(left * S::load(reaches + stride + at), highs[k]);
      }
    }
    low = S::largest(S::max(lows[0], lows[1]));
    high = -S::largest(-S::min(highs[0], highs[1]));
  }

  template <bool Robust>
  SETCBF_INLINE void narrow_by_pairs(const Levels<Real>& levels, Real& low, Real& high) const {
    const int stride = data_.pairs.stride;
    const Real* reaches = data_.pairs.columns.data + states_ * stride;
    Pack belows[2] = {S::all(-low), S::all(-low)};
    Pack highs[2] = {S::all(high), S::all(high)};
    for (int i = 0; i < data_.pairs.rows; i += kRows) {
      SETCBF_UNROLL
      for (int k = 0; k < kBlock<Real>; ++k) {
        const int at = i + k * S::kLanes;
        Pack bound = S::all(levels.barrier);
        if (Robust) bound = S::min(levels.robust - S::load(reaches + stride + at), bound);
        const Pack constant = S::load(constants_ + at);
        belows[k] = S::min((bound + constant) * S::load(reaches + at), belows[k]);
        highs[k] = S::min((bound - constant) * S::load(reaches + at), highs[k]);
      }
    }
    low = S::largest(-S::min(belows[0], belows[1]));
    high = -S::largest(-S::min(highs[0], highs[1]));
  }

  const Data& data_;
  int states_;
  int inputs_;
  Real* constants_;  ///< facets * drift.
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
