#pragma once

#include "runtime/common/row.hpp"
#include "runtime/halfspace_data.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// `N` is the number of states, or 0.
template <int N, class Real>
Real listed_gauge(const HalfspaceData<Real>& set, const Real* y, int states) {
  using S = Simd<Real>;
  auto top = S::all(0);
  for (int i = 0; i < set.facets.rows; i += S::kLanes) {
    const auto values =
        accumulate<N>(S::all(0), set.facets.columns.data + i, set.facets.stride, y, states);
    top = S::max(set.mirrored ? S::abs(values) : values, top);
  }
  return S::largest(top);
}

/// The rows that a listed polytope H y <= 1 puts on the input: H B v <= level - H A y, and for a
/// robust filter also H B v <= 1 - w_support - H A y. The gauge is the largest entry of H y.
/// `begin` takes 2 multiply-adds for each row and state, and each other pass one for each row and
/// input. `M` is the number of inputs, or 0.
///
/// Facet 2 i is row i, and facet 2 i + 1 its mirror image. Facet f has the id -2 - f.
template <class Real, int M>
class Halfspaces {
 public:
  using Data = HalfspaceData<Real>;

  SETCBF_INLINE Halfspaces(const FilterData<Real>& filter, const Data& data, Arena<Real>& arena)
      : data_(data),
        constants_(arena.reals(data.facets.stride)),
        states_(filter.plant.states),
        inputs_(filter.plant.inputs),
        gain_(filter.check.gain.data),
        seen_low_(arena, inputs_) {}

  void reset() {}

  Real gauge(const Real* y) const { return listed_gauge<0>(data_, y, states_); }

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
    return data_.mirrored ? pass_over<N, true>(y, drift) : pass_over<N, false>(y, drift);
  }

  /// Writes the row that v breaks most, if there is one.
  SETCBF_INLINE Side find(const Real* v, const Levels<Real>& levels, Row<Real>& row) {
    if (kScreens && is_near_seen(v, levels)) return Side::inside;
    const int worst = most_broken(v, levels);
    if (worst < 0) {
      note_inside(v, *v, levels);
      return Side::inside;
    }
    recall(-2 - upper_facet(worst, v), levels, row);
    return Side::outside;
  }

  /// Whether v meets every row.
  SETCBF_INLINE bool admits(const Real* v, const Levels<Real>& levels) {
    return is_near_seen(v, levels) || admits_by_pass(v, levels);
  }

  /// The highest row at v, with the support of the disturbance if `disturbed`. Writes its normal.
  Real highest(const Real* v, bool disturbed, Real* normal) const {
    Real top = -infinity<Real>();
    int worst = 0;
    for (int i = 0; i < data_.facets.rows; ++i) {
      const Real own = constants_[i] + along(i, v);
      const Real value =
          (data_.mirrored ? magnitude(own) : own) + (disturbed ? data_.w_support[i] : 0);
      worst = value > top ? i : worst;
      top = larger(value, top);
    }
    write_normal(upper_facet(worst, v), normal);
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
      Real value = constants_[i] + along(i, from);
      Real rate = along(i, way);
      for (int side = data_.mirrored ? 2 : 1; side > 0; --side, value = -value, rate = -rate) {
        if (rate > 0) high = smaller((bound - value) / rate, high);
        if (rate < 0) low = larger((bound - value) / rate, low);
        others = others && (rate != 0 || value <= bound);
      }
    }
    return others;
  }

  /// Writes the row with this id, with the priority that binds it more tightly.
  SETCBF_INLINE void recall(int id, const Levels<Real>& levels, Row<Real>& row) const {
    const int facet = -2 - id;
    const int i = facet >> 1;
    write_normal(facet, row.normal);
    row.id = id;
    row.constant = sign_of(facet) * constants_[i];
    row.priority = kBarrier;
    if (robust(levels) && levels.robust - data_.w_support[i] < levels.barrier) {
      row.constant += data_.w_support[i];
      row.priority = kRobust;
    }
  }

 protected:
  using S = Simd<Real>;
  using Pack = typename S::Pack;
  static constexpr int kRows = kBlock<Real> * S::kLanes;
  static constexpr int kChains = S::kLanes == 1 ? 1 : 2;  ///< Of a running extreme.

  /// Whether `begin` also finds the highest row at the input 0, which may spare all further passes.
  /// That is seldom so with more inputs, and without a vector unit it lengthens the worst step.
  static constexpr bool kScreens = S::kLanes > 1 && (M == 1 || M == 2);

  static SETCBF_INLINE Real sign_of(int facet) { return static_cast<Real>(1 - 2 * (facet & 1)); }

  SETCBF_INLINE bool robust(const Levels<Real>& levels) const {
    return data_.w_support.size > 0 && levels.robust < infinity<Real>();
  }

  /// What the levels allow rows i and on.
  template <bool Robust>
  SETCBF_INLINE Pack bound(int i, const Levels<Real>& levels) const {
    if (!Robust) return S::all(levels.barrier);
    return S::min(levels.robust - S::load(data_.w_support.data + i), S::all(levels.barrier));
  }

  /// Whether the last pass saw an input so near to v that no row can differ by enough to break the
  /// levels. That pass then stands for another.
  SETCBF_INLINE bool is_near_seen(const Real* v, const Levels<Real>& levels) const {
    Real rise = 0;
    for (int j = 0; j < extent<M>(inputs_); ++j) {
      const Real seen = M == 1 ? larger(smaller(v[j], seen_high_), seen_low_[j]) : seen_low_[j];
      rise += gain_[j] * magnitude(v[j] - seen);
    }
    return seen_.barrier + rise < levels.barrier && seen_.robust + rise <= levels.robust;
  }

  /// Records that a pass has shown these inputs to meet the levels.
  SETCBF_INLINE void note_inside(const Real* low, Real high, const Levels<Real>& levels) {
    seen_ = levels;
    copy<Real>(low, extent<M>(inputs_), seen_low_);
    if (M == 1) seen_high_ = high;
  }

  const Data& data_;
  Real* constants_;  ///< facets * drift.

 private:
  SETCBF_INLINE Real along(int i, const Real* v) const {
    Real sum = data_.normals[i] * v[0];
    SETCBF_UNROLL
    for (int j = 1, end = extent<M>(inputs_); j < end; ++j)
      sum += data_.normals[j * data_.facets.stride + i] * v[j];
    return sum;
  }

  /// The higher of a row's facets at v.
  SETCBF_INLINE int upper_facet(int i, const Real* v) const {
    return 2 * i + (data_.mirrored && constants_[i] + along(i, v) < 0 ? 1 : 0);
  }

  SETCBF_INLINE void write_normal(int facet, Real* normal) const {
    const Real* at = data_.normals.data + (facet >> 1);
    const Real sign = sign_of(facet);
    SETCBF_UNROLL
    for (int j = 0, end = extent<M>(inputs_); j < end; ++j)
      normal[j] = sign * at[j * data_.facets.stride];
  }

  SETCBF_APART bool admits_by_pass(const Real* v, const Levels<Real> levels) {
    // A pass overlooks NaN.
    const bool numbers = all_finite(v, inputs_) && levels.barrier > -infinity<Real>();
    return numbers && most_broken(v, levels) < 0;
  }

  SETCBF_INLINE int most_broken(const Real* v, const Levels<Real>& levels) const {
    if (robust(levels)) {
      return data_.mirrored ? most_broken<true, true>(v, levels)
                            : most_broken<true, false>(v, levels);
    }
    return data_.mirrored ? most_broken<false, true>(v, levels)
                          : most_broken<false, false>(v, levels);
  }

  template <int N, bool Mirrored>
  SETCBF_INLINE Real pass_over(const Real* y, const Real* drift) {
    const int rows = data_.facets.rows;
    const int stride = data_.facets.stride;
    const Real* facets = data_.facets.columns.data;
    const int* starts = data_.pattern.starts.data;
    Real* constants = constants_;
    Pack top = S::all(0);
    Pack next_top = S::all(0);
    for (int i = 0; i < rows; i += kRows) {
      const int* states = N > 0 ? nullptr : data_.pattern.columns.data + starts[i / 8];
      Pack now[kBlock<Real>];
      Pack next[kBlock<Real>];
      const auto add_state = [&](int place, bool first) SETCBF_LAMBDA {
        const int j = N > 0 ? place : states[place];
        SETCBF_UNROLL
        for (int k = 0; k < kBlock<Real>; ++k) {
          const Pack column = S::load(facets + j * stride + i + k * S::kLanes);
          now[k] = first ? column * y[j] : now[k] + column * y[j];
          next[k] = first ? column * drift[j] : next[k] + column * drift[j];
        }
      };
      add_state(0, true);
      repeat<(N > 1 ? N - 1 : 0)>(N > 0 ? 0 : starts[i / 8 + 1] - starts[i / 8] - 1,
                                  [&](int place) SETCBF_LAMBDA { add_state(place + 1, false); });
      SETCBF_UNROLL
      for (int k = 0; k < kBlock<Real>; ++k) {
        S::raise(top, Mirrored ? S::abs(now[k]) : now[k]);
        if (kScreens) S::raise(next_top, Mirrored ? S::abs(next[k]) : next[k]);
        S::store(constants + i + k * S::kLanes, next[k]);
      }
    }
    seen_ = {kScreens ? S::largest(next_top) : infinity<Real>(), infinity<Real>()};
    fill<Real>(seen_low_, extent<M>(inputs_), 0);
    seen_high_ = 0;
    return S::largest(top);
  }

  template <bool Robust, bool Mirrored>
  SETCBF_INLINE int most_broken(const Real* v, const Levels<Real>& levels) const {
    const Real* constants = constants_;
    const Real* normals = data_.normals.data;
    const Real* supports = data_.w_support.data;
    const int stride = data_.facets.stride;
    typename S::ArgMax largest(Robust ? 0 : levels.barrier);
    const Real lower = smaller(levels.barrier, levels.robust);
    for (int i = 0, rows = data_.facets.rows; i < rows; i += kRows) {
      SETCBF_UNROLL
      for (int k = 0, at = i; k < kBlock<Real>; ++k, at += S::kLanes) {
        Pack value = accumulate<M, Real>(S::load(constants + at), normals + at, stride, v, inputs_);
        if (Mirrored) value = S::abs(value);
        // Without a vector unit, a minimum costs more than this test, which few rows fail.
        if constexpr (Robust && S::kLanes == 1) {
          if (!SETCBF_SELDOM(value + magnitude(supports[at]) > lower)) continue;
          SETCBF_KEEP_BRANCH;
        }
        largest.see(Robust ? value - bound<true>(at, levels) : value, at);
      }
    }
    return largest.position();
  }

  int states_;
  int inputs_;
  const Real* gain_;

  // A pass of this step showed that these inputs meet these levels.
  Levels<Real> seen_{};
  Scratch<Real, M> seen_low_;
  Real seen_high_ = 0;  ///< With one input they are an interval, and else a point.
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
