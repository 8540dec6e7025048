#pragma once

#include "runtime/halfspaces.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The step's program for listed facets and one input, without iterations. Each row is a line over
/// the input. The inputs that meet a level are an interval, which one pass finds. Where that is
/// empty, the best input is the lowest point of the lines' upper envelope. The lines are stored in
/// the order of their slopes, so a scan with a stack finds that too in linear time (Graham, 1972).
///
/// It relaxes conflicts as ConstraintRelaxation does. With `M` other than 1 it adds nothing.
template <class Real, int M>
class SingleInput : public Halfspaces<Real, M> {
 public:
  SETCBF_INLINE SingleInput(const FilterData<Real>& filter, const HalfspaceData<Real>& data,
                            Arena<Real>& arena)
      : Halfspaces<Real, M>(filter, data, arena),
        conflict_tolerance_(filter.tuning.conflict_tolerance),
        stack_(arena.ints(stack_size(filter, data))),
        starts_(arena.reals(stack_size(filter, data))) {}

  /// Writes the input of [low, high] that is nearest to the request. Returns the least barrier
  /// level that can be met, or the wanted one.
  SETCBF_INLINE Real solve(Real request, Real low, Real high, const Levels<Real>& wanted,
                           Real tolerance, Real* v) {
    *v = Interval{low, high}.clamp(request);
    if (Base::kScreens && this->is_near_seen(v, wanted)) return wanted.barrier;
    const Interval met = narrowed({low, high}, wanted.plus(tolerance / 8));
    // A broken row that the input cannot move puts an end at the wrong infinity.
    if (!(met.low <= met.high && is_finite(met.clamp(0))))
      return relax(request, {low, high}, met, wanted.plus(tolerance / 8), v);
    this->note_inside(&met.low, met.high, wanted.plus(tolerance / 8));
    *v = nearest(request, met);
    return wanted.barrier;
  }

 private:
  using Base = Halfspaces<Real, M>;
  using Base::constants_;
  using Base::data_;
  using Base::kChains;
  using Base::kRows;
  using typename Base::Pack;
  using typename Base::S;

  struct Interval {
    Real low;
    Real high;

    SETCBF_INLINE Real clamp(Real v) const { return larger(smaller(v, high), low); }
  };

  /// A facet's value is offset + slope * v.
  struct Line {
    Real offset;
    Real slope;

    SETCBF_INLINE Real at(Real v) const { return offset + slope * v; }
    /// Where a steeper line overtakes this one.
    SETCBF_INLINE Real until(const Line& next) const {
      return (offset - next.offset) / (next.slope - slope);
    }
  };

  /// The rows from `first` up to `end` are those that the input moves by no more than rounding.
  struct Flat {
    int first;
    int end;
  };

  static SETCBF_INLINE int stack_size(const FilterData<Real>& filter,
                                      const HalfspaceData<Real>& data) {
    return M == 1 && filter.tuning.variables == 1 ? (data.mirrored ? 2 : 1) * data.facets.rows : 0;
  }

  static SETCBF_INLINE Real nearest(Real request, const Interval& met) {
    const Real v = met.clamp(request);
    // An answer that is sent in again has been rounded on its way, and should pass all the same.
    return magnitude(v - request) <= 2 * Scalar<Real>::kEpsilon * (1 + magnitude(v)) ? request : v;
  }

  SETCBF_INLINE Interval narrowed(const Interval& inputs, const Levels<Real>& levels) const {
    if (this->robust(levels)) {
      return data_.mirrored ? by_pairs<true>(inputs, levels) : by_sides<true>(inputs, levels);
    }
    return data_.mirrored ? by_pairs<false>(inputs, levels) : by_sides<false>(inputs, levels);
  }

  template <bool Robust>
  SETCBF_INLINE Interval by_sides(const Interval& inputs, const Levels<Real>& levels) const {
    Pack lows[2] = {S::all(inputs.low), S::all(inputs.low)};
    Pack highs[2] = {S::all(inputs.high), S::all(inputs.high)};
    const auto end = [&](int at, const Real* inverse) {
      return (this->template bound<Robust>(at, levels) - S::load(constants_ + at)) *
             S::load(inverse);
    };
    for (int i = 0; i < data_.falling; i += kRows) {
      SETCBF_UNROLL
      for (int k = 0, at = i; k < kBlock<Real>; ++k, at += S::kLanes)
        S::raise(lows[k % kChains], end(at, data_.falling_inverses.data + at));
    }
    const int first = data_.falling / 8 * 8;
    for (int i = first; i < data_.facets.rows; i += kRows) {
      SETCBF_UNROLL
      for (int k = 0, at = i; k < kBlock<Real>; ++k, at += S::kLanes)
        S::lower(highs[k % kChains], end(at, data_.rising_inverses.data + (at - first)));
    }
    return {S::largest(S::max(lows[0], lows[1])), -S::largest(-S::min(highs[0], highs[1]))};
  }

  template <bool Robust>
  SETCBF_INLINE Interval by_pairs(const Interval& inputs, const Levels<Real>& levels) const {
    Pack belows[2] = {S::all(-inputs.low), S::all(-inputs.low)};
    Pack highs[2] = {S::all(inputs.high), S::all(inputs.high)};
    for (int i = 0; i < data_.facets.rows; i += kRows) {
      SETCBF_UNROLL
      for (int k = 0, at = i; k < kBlock<Real>; ++k, at += S::kLanes) {
        const Pack bound = this->template bound<Robust>(at, levels);
        const Pack constant = S::load(constants_ + at);
        const Pack inverse = S::load(data_.rising_inverses.data + at);
        S::lower(belows[k % kChains], (bound + constant) * inverse);
        S::lower(highs[k % kChains], (bound - constant) * inverse);
      }
    }
    return {S::largest(-S::min(belows[0], belows[1])), -S::largest(-S::min(highs[0], highs[1]))};
  }

  /// `crossed` is what the wanted levels left of the inputs.
  SETCBF_APART Real relax(Real request, Interval inputs, Interval crossed,
                          const Levels<Real> wanted, Real* v) {
    Flat flat{data_.falling, data_.falling};
    while (flat.first > 0 && -data_.normals[flat.first - 1] <= Scalar<Real>::kDependent)
      --flat.first;
    while (flat.end < data_.facets.rows && data_.normals[flat.end] <= Scalar<Real>::kDependent)
      ++flat.end;
    if (this->robust(wanted)) inputs = robust_inputs(inputs, flat, wanted.robust);
    const Real fixed = highest_flat(flat, false);
    const Real level = fixed > wanted.barrier + conflict_tolerance_ ? fixed : wanted.barrier;
    if (this->robust(wanted) || flat.end > flat.first)
      crossed = moved_rows_within(inputs, flat, false, level);
    if (crossed.low <= crossed.high) {
      *v = nearest(request, crossed);
      return larger(fixed, level);
    }
    return larger(lowest_point<false>(inputs, crossed, flat, level, v), larger(fixed, level));
  }

  /// The inputs that keep every disturbed next state in the set, or that miss it only by the
  /// margin; and all of them where there are none.
  Interval robust_inputs(const Interval& inputs, const Flat& flat, Real level) {
    Interval met = moved_rows_within(inputs, flat, true, level);
    Real least = highest_flat(flat, true);
    if (!(met.low <= met.high)) {
      Real v = 0;
      least = larger(lowest_point<true>(inputs, met, flat, level, &v), least);
      met = {v, v};
    }
    return least <= level + conflict_tolerance_ ? met : inputs;
  }

  Real highest_flat(const Flat& flat, bool disturbed) const {
    Real top = -infinity<Real>();
    for (int i = flat.first; i < flat.end; ++i) {
      const Real value = data_.mirrored ? magnitude(constants_[i]) : constants_[i];
      top = larger(value + (disturbed ? data_.w_support[i] : 0), top);
    }
    return top;
  }

  Interval moved_rows_within(Interval inputs, const Flat& flat, bool disturbed, Real level) const {
    for (int i = 0; i < flat.first; ++i) {
      const Real bound = disturbed ? level - data_.w_support[i] : level;
      inputs.low = larger((bound - constants_[i]) / data_.normals[i], inputs.low);
    }
    for (int i = flat.end; i < data_.facets.rows; ++i) {
      const Real bound = disturbed ? level - data_.w_support[i] : level;
      inputs.high = smaller((bound - constants_[i]) / data_.normals[i], inputs.high);
      if (data_.mirrored)
        inputs.low = larger((-bound - constants_[i]) / data_.normals[i], inputs.low);
    }
    return inputs;
  }

  template <bool Disturbed>
  SETCBF_INLINE Line line(int i, Real sign) const {
    const Real offset = sign * constants_[i];
    return {Disturbed ? offset + data_.w_support[i] : offset, sign * data_.normals[i]};
  }

  template <bool Disturbed>
  SETCBF_INLINE Line stacked(int place) const {
    return line<Disturbed>(stack_[place] >> 1, Base::sign_of(stack_[place]));
  }

  /// Writes the lowest point of the rows that the input moves, and returns its level. That is above
  /// `level`, so the point lies between the crossed ends of that level's interval.
  ///
  /// The scan meets ever steeper lines. Only one that is the highest so far at the right end, and
  /// above `level` at either end, can be part of the envelope.
  template <bool Disturbed>
  SETCBF_APART Real lowest_point(const Interval& inputs, const Interval& crossed, const Flat& flat,
                                 Real level, Real* v) {
    const Interval range{inputs.clamp(crossed.high), inputs.clamp(crossed.low)};
    const int rows = data_.facets.rows;
    const Real* constants = constants_;
    const Real* normals = data_.normals.data;
    const Real end = range.high;
    int count = 0;
    Real record = -infinity<Real>();
    const auto see = [&](int i, int side) {
      const Real own = constants[i] + normals[i] * end;
      const Real value = (side == 0 ? own : -own) + (Disturbed ? data_.w_support[i] : -Real{0});
      if (!SETCBF_SELDOM(value > record)) return;
      const Line next = line<Disturbed>(i, side == 0 ? 1 : -1);
      if (!(value > level || next.at(range.low) > level)) return;
      record = value;
      count = push<Disturbed>(2 * i + side, range.low, count);
    };
    SETCBF_UNROLL
    for (int i = data_.mirrored ? rows - 1 : -1, last = flat.end; i >= last; --i) see(i, 1);
    SETCBF_UNROLL
    for (int i = 0, after = flat.first; i < after; ++i) see(i, 0);
    record = larger(record, level);
    SETCBF_UNROLL
    for (int i = flat.end; i < rows; ++i) see(i, 0);

    int rising = 0;
    while (rising < count && stacked<Disturbed>(rising).slope < 0) ++rising;
    *v = rising < count ? range.clamp(starts_[rising]) : end;
    if (rising > 0) level = larger(stacked<Disturbed>(rising - 1).at(*v), level);
    return rising < count ? larger(stacked<Disturbed>(rising).at(*v), level) : level;
  }

  /// Puts a steeper facet on the stack, in place of those that it leaves no part of the envelope to
  /// from `low` on. Returns the new count.
  template <bool Disturbed>
  SETCBF_APART int push(int facet, Real low, int count) {
    const Line next = line<Disturbed>(facet >> 1, Base::sign_of(facet));
    Real start = low;
    for (; count > 0; --count) {
      const Real crossing = stacked<Disturbed>(count - 1).until(next);
      if (!(crossing > starts_[count - 1])) continue;
      start = crossing;
      break;
    }
    stack_[count] = facet;
    starts_[count] = start;
    return count + 1;
  }

  Real conflict_tolerance_;
  int* stack_;    ///< The facets of the envelope, from the left.
  Real* starts_;  ///< The input from which each is the highest.
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
