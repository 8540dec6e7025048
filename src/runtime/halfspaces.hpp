#pragma once

#include "runtime/input_limits.hpp"

namespace setcbf::runtime {

/// The set facets * y <= 1.
template <class Real>
struct HalfspaceData {
  static constexpr const char* kType = "HalfspaceData";
  static constexpr const char* kHeader = "runtime/halfspaces.hpp";

  Table<Real> facets;
  Array<Real> normals;  ///< facets * B, laid out like the facets.
  Array<Real> push;     ///< How far the disturbance can move each facet; empty without one.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("facets", self.facets);
    visit("normals", self.normals);
    visit("push", self.push);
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
    const int rows = data_.facets.rows;
    const int stride = data_.facets.stride;
    const Real* facets = data_.facets.columns.data;
    Real* __restrict constants = constants_;
    auto top = S::all(0);
    for (int i = 0; i < rows; i += S::kLanes) {
      const auto first = S::load(facets + i);
      auto now = first * y[0];
      auto next = first * drift[0];
      if constexpr (N != 1) {
        constexpr int kRest = N == 0 ? 0 : N - 1;
        now = accumulate<kRest>(now, facets + i + stride, stride, y + 1, states_ - 1);
        next = accumulate<kRest>(next, facets + i + stride, stride, drift + 1, states_ - 1);
      }
      top = S::max(now, top);
      S::store(constants + i, next);
    }
    return S::largest(top);
  }

  /// Writes the row that v breaks most, if there is one.
  SETCBF_INLINE Side find(const Real* v, const Levels<Real>& levels, Row<Real>& row) const {
    const bool robust = data_.push.size > 0 && levels.robust < infinity<Real>();
    const int worst = robust ? most_broken<true>(v, levels) : most_broken<false>(v, levels);
    if (worst < 0) return Side::inside;
    gather<M>(data_.normals.data + worst, data_.facets.stride, inputs_, row.normal);
    row.constant = constants_[worst];
    row.tier = kBarrier;
    if (robust && levels.robust - data_.push[worst] < levels.barrier) {
      row.constant += data_.push[worst];
      row.tier = kRobust;
    }
    return Side::outside;
  }

 private:
  using S = Simd<Real>;

  template <bool Robust>
  SETCBF_INLINE int most_broken(const Real* v, const Levels<Real>& levels) const {
    typename S::Leader leader;
    for (int i = 0; i < data_.facets.rows; i += S::kLanes) {
      auto bound = S::all(levels.barrier);
      if (Robust) bound = S::min(levels.robust - S::load(data_.push.data + i), bound);
      leader.see(accumulate<M>(S::load(constants_ + i) - bound, data_.normals.data + i,
                               data_.facets.stride, v, inputs_));
    }
    return leader.position();
  }

  const Data& data_;
  int states_;
  int inputs_;
  Real* constants_;  ///< facets * drift.
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
