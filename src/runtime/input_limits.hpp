#pragma once

#include "runtime/row.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The input and rate limits of one step. `M` is the number of inputs, or 0.
template <class Real, int M>
class InputLimits {
 public:
  SETCBF_INLINE InputLimits(const FilterData<Real>& data, Arena<Real>& arena)
      : plant_(data.plant),
        tuning_(data.tuning),
        lower_(arena, inputs()),
        upper_(arena, inputs()),
        low_(arena, inputs()),
        high_(arena, inputs()),
        rest_(arena, inputs()) {
    if (M > 0 || arena.real_base != nullptr) take_input_bounds();
  }

  /// Narrows the limits to what the rate allows after the input `last`.
  void follow(const Real* last) {
    take_input_bounds();
    for (int j = 0; j < inputs(); ++j) {
      lower_[j] = larger(-reach(-last[j], -plant_.rate.lower[j]), lower_[j]);
      upper_[j] = smaller(reach(last[j], plant_.rate.upper[j]), upper_[j]);
      low_[j] = scaled(j, lower_[j]);
      high_[j] = scaled(j, upper_[j]);
      rest_[j] = scaled(j, last[j]);
    }
  }

  SETCBF_INLINE Real scaled(int j, Real u) const { return (u - plant_.u_eq[j]) * plant_.u_gain[j]; }
  SETCBF_INLINE Real low(int j) const { return low_[j]; }
  SETCBF_INLINE Real high(int j) const { return high_[j]; }

  /// A scaled input that meets the limits.
  const Real* resting() const { return rest_; }

  SETCBF_INLINE Real clamp(int j, Real u) const { return larger(smaller(u, upper_[j]), lower_[j]); }

  /// In the user's units. Within the tolerance of a bound, the result is that bound exactly.
  SETCBF_INLINE Real unscaled(int j, Real v) const {
    Real u = plant_.u_eq[j] + v * plant_.u_scale[j];
    u = v >= high_[j] - tuning_.tolerance ? upper_[j] : u;
    return v <= low_[j] + tuning_.tolerance ? lower_[j] : u;
  }

  /// Writes a limit that v breaks, if there is one.
  SETCBF_INLINE bool find(const Real* v, Row<Real>& row) const {
    return find_bound(v, row) || find_row(plant_.input.rows, v, false, row) ||
           (plant_.rate_limited && find_row(plant_.rate.rows, v, true, row));
  }

 private:
  using S = Simd<Real>;

  SETCBF_INLINE int inputs() const { return extent<M>(plant_.inputs); }

  SETCBF_INLINE void take_input_bounds() {
    for (int j = 0; j < inputs(); ++j) {
      lower_[j] = plant_.input.lower[j];
      upper_[j] = plant_.input.upper[j];
      low_[j] = scaled(j, lower_[j]);
      high_[j] = scaled(j, upper_[j]);
      rest_[j] = 0;
    }
  }

  /// from + change, lowered where rounding would make the difference exceed `change`.
  static Real reach(Real from, Real change) {
    const Real end = from + change;
    if (!(end - from > change)) return end;
    return larger(end - larger(magnitude(end), change) * Scalar<Real>::kEpsilon, from);
  }

  SETCBF_INLINE bool find_bound(const Real* v, Row<Real>& row) const {
    int worst = -1;
    Real most = tuning_.tolerance;
    for (int j = 0; j < inputs(); ++j) {
      const Real excess = larger(v[j] - high_[j], low_[j] - v[j]);
      if (!(excess > most)) continue;
      worst = j;
      most = excess;
    }
    if (worst < 0) return false;
    const bool above = v[worst] > high_[worst];
    fill<Real>(row.normal, inputs(), 0);
    row.normal[worst] = above ? 1 : -1;
    row.constant = 0;
    row.aim = above ? high_[worst] : -low_[worst];
    row.tier = kHard;
    return true;
  }

  SETCBF_INLINE bool find_row(const Table<Real>& table, const Real* v, bool on_change,
                              Row<Real>& row) const {
    if (table.rows == 0) return false;
    const Real aim = 1 - tuning_.guard;
    typename S::Leader leader;
    for (int i = 0; i < table.rows; i += S::kLanes) {
      const Real* at = table.columns.data + i;
      auto sum = S::all(aim + tuning_.tolerance);
      if (on_change) sum = accumulate<M, Real>(sum, at, table.stride, rest_, inputs());
      leader.see(accumulate<M, Real>(-sum, at, table.stride, v, inputs()));
    }
    const int worst = leader.position();
    if (worst < 0) return false;
    gather<M>(table.columns.data + worst, table.stride, inputs(), row.normal);
    row.constant = on_change ? -dot<Real>(row.normal, rest_, inputs()) : 0;
    row.aim = aim;
    row.tier = kHard;
    return true;
  }

  const PlantData<Real>& plant_;
  const TuningData<Real>& tuning_;
  Scratch<Real, M> lower_;  ///< In the user's units.
  Scratch<Real, M> upper_;
  Scratch<Real, M> low_;  ///< Scaled.
  Scratch<Real, M> high_;
  Scratch<Real, M> rest_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
