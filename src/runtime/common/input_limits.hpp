#pragma once

#include "runtime/common/row.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The limits on the input in one step: its own, its rate's, and those on outputs that hold it.
/// `M` is the number of inputs, or 0. Only with 0 may there be such outputs.
template <class Real, int M>
class InputLimits {
 public:
  SETCBF_INLINE InputLimits(const FilterData<Real>& data, Arena<Real>& arena)
      : plant_(data.plant),
        tuning_(data.tuning),
        row_size_(data.check.limit_gain),
        seen_(arena, inputs()),
        lower_(arena, inputs()),
        upper_(arena, inputs()),
        low_(arena, inputs()),
        high_(arena, inputs()),
        rest_(arena, inputs()),
        change_(arena, inputs()),
        output_constants_(M == 0 ? arena.reals(plant_.outputs.inputs.stride) : nullptr) {
    if (M > 0 || arena.real_base != nullptr) take_input_bounds();
  }

  SETCBF_INLINE int inputs() const { return extent<M>(plant_.inputs); }

  /// Narrows the limits to what the rate allows after the remembered inputs.
  void follow(const Real* memory) {
    const frame_plant<Real> plant = frame_of<0, M>(plant_);
    take_input_bounds();
    for (int j = 0; j < inputs(); ++j) {
      frame_bounds<Real>(&plant, memory, j, &lower_[j], &upper_[j]);
      low_[j] = scaled(j, lower_[j]);
      high_[j] = scaled(j, upper_[j]);
      rest_[j] = scaled(j, frame_last_input(&plant, memory, j));
    }
  }

  SETCBF_INLINE bool has_outputs() const { return M == 0 && plant_.outputs.inputs.rows > 0; }

  /// Takes the step's state into the limits on outputs.
  void take_state(const Real* y) {
    const Table<Real>& table = plant_.outputs.states;
    for (int i = 0; i < table.rows; i += S::kLanes) {
      S::store(output_constants_ + i,
               accumulate<0>(S::all(0), table.columns.data + i, table.stride, y, plant_.states));
    }
  }

  /// Without a state, the limits on outputs ask for nothing.
  void forget_state() {
    fill<Real>(output_constants_, plant_.outputs.inputs.rows, -Scalar<Real>::kFarState);
  }

  /// Lets the outputs pass their limits by this much in this step.
  void relax_outputs(Real excess) {
    for (int i = 0; i < plant_.outputs.inputs.rows; ++i) output_constants_[i] -= excess;
  }

  /// The highest limit on an output at v. Writes that row.
  Real highest_output(const Real* v, Row<Real>& row) const {
    Real top = -infinity<Real>();
    int worst = 0;
    for (int i = 0; i < plant_.outputs.inputs.rows; ++i) {
      const Real value = output_value(i, v);
      worst = value > top ? i : worst;
      top = larger(value, top);
    }
    recall(first_output() + worst, row);
    return top;
  }

  /// Moves `end` back towards `from`, which meets the limits on outputs, until it does too.
  void keep_outputs(const Real* from, Real* end) const {
    Real share = 1;
    for (int i = 0; i < plant_.outputs.inputs.rows; ++i) {
      const Real near = output_value(i, from);
      const Real far = output_value(i, end);
      const Real room = larger(1 - tuning_.limit_margin - near, Real{0});
      if (far - near > room) share = smaller(room / (far - near), share);
    }
    for (int j = 0; j < inputs() && share < 1; ++j) end[j] = from[j] + share * (end[j] - from[j]);
  }

  SETCBF_INLINE Real scaled(int j, Real u) const { return (u - plant_.u_eq[j]) * plant_.u_gain[j]; }
  /// How far past its right-hand side a row of the limits still counts as met.
  SETCBF_INLINE Real leeway() const {
    return larger(tuning_.limit_margin / 2, tuning_.input_tolerance);
  }

  SETCBF_INLINE Real low(int j) const { return low_[j]; }
  SETCBF_INLINE Real high(int j) const { return high_[j]; }

  /// As frame_give_input, with this step's bounds.
  SETCBF_INLINE Real give(int j, Real u, Real wanted, int& changed) const {
    return frame_give_input<Real>(u, lower_[j], upper_[j], wanted, &changed);
  }

  SETCBF_INLINE Real within_bounds(int j, Real v) const {
    return larger(smaller(v, high_[j]), low_[j]);
  }

  /// The bounds, cut down to `extent` on either side.
  void write_box(const Real* extent, Real* low, Real* high) const {
    for (int j = 0; j < inputs(); ++j) {
      low[j] = within_bounds(j, -extent[j]);
      high[j] = within_bounds(j, extent[j]);
    }
  }

  /// Writes an input that meets its own limits and the rate's.
  void rest(Real* v) const { copy<Real>(rest_, inputs(), v); }

  /// Whether v meets the rows with room for rounding, which grows by `rounding_bound` times the
  /// rows' size. `give` keeps the bounds. The last pass stands for another as in
  /// Halfspaces::admits.
  SETCBF_INLINE bool admit(const Real* v, Real rounding_bound) const {
    if (has_outputs() &&
        broken_output(v, 1 - tuning_.limit_margin / 4 - row_size_ * rounding_bound) != kNoRow)
      return false;
    Real distance = rounding_bound;
    for (int j = 0; j < inputs(); ++j) distance += magnitude(v[j] - seen_[j]);
    return row_size_ * distance <= tuning_.limit_margin / 4 || row_size_ == 0 ||
           admit_by_pass(v, 1 - tuning_.limit_margin / 4 - row_size_ * rounding_bound);
  }

  /// In the user's units. Within the tolerance of a bound, the result is that bound exactly.
  SETCBF_INLINE Real unscaled(int j, Real v) const {
    Real u = plant_.u_eq[j] + v * plant_.u_scale[j];
    u = v >= high_[j] - tuning_.input_tolerance ? upper_[j] : u;
    return v <= low_[j] + tuning_.input_tolerance ? lower_[j] : u;
  }

  /// Writes a limit that v breaks, if there is one.
  SETCBF_INLINE bool find(const Real* v, Row<Real>& row) const {
    if (find_own(v, row)) return true;
    const int id = has_outputs() ? broken_output(v, 1 - tuning_.limit_margin / 2) : kNoRow;
    if (id != kNoRow) recall(id, row);
    return id != kNoRow;
  }

  /// Likewise, but for the limits on outputs.
  SETCBF_INLINE bool find_own(const Real* v, Row<Real>& row) const {
    const bool rows_first = M == 2 && tuning_.input_polygon;
    int id = rows_first ? kNoRow : broken_bound(v);
    const Real level = 1 - tuning_.limit_margin / 2;
    if (id == kNoRow && !(row_size_ * largest_magnitude(v, inputs()) <= level))
      id = broken_row(plant_.input.rows, v, false, level);
    if (rows_first && id == kNoRow) id = broken_bound(v);
    if (id == kNoRow && plant_.rate_limited) id = broken_row(plant_.rate.rows, v, true, level);
    if (id == kNoRow) {
      copy<Real>(v, inputs(), seen_);
      return false;
    }
    recall(id, row);
    return true;
  }

  /// Writes the limit with this id: the bounds come first, then the rows of the input, the
  /// rate and the outputs.
  SETCBF_INLINE void recall(int id, Row<Real>& row) const {
    row.id = id;
    row.priority = kHard;
    row.constant = 0;
    if (id < 2 * inputs()) {
      const bool upper = id % 2 == 0;
      for (int j = 0; j < inputs(); ++j) row.normal[j] = j != id / 2 ? Real{0} : upper ? 1 : -1;
      row.rhs = upper ? high_[id / 2] : -low_[id / 2];
      return;
    }
    row.rhs = 1 - tuning_.limit_margin;
    if (has_outputs() && id >= first_output()) {
      const Table<Real>& table = plant_.outputs.inputs;
      gather<M>(table.columns.data + id - first_output(), table.stride, inputs(), row.normal);
      row.constant = output_constants_[id - first_output()];
      return;
    }
    const bool on_change = id >= first_id(true);
    const Table<Real>& table = on_change ? plant_.rate.rows : plant_.input.rows;
    gather<M>(table.columns.data + id - first_id(on_change), table.stride, inputs(), row.normal);
    if (on_change) row.constant = -dot<Real>(row.normal, rest_, inputs());
  }

  /// Moves v towards the resting input until it meets its own limits and the rate's.
  void pull_inside(Real* v, Real* scratch) const {
    Row<Real> row{scratch, 0, 0, kHard};
    for (int j = 0; j < inputs(); ++j) {
      if (low_[j] == high_[j]) v[j] = low_[j];
    }
    for (int pulls = 0; pulls <= first_output() && find_own(v, row); ++pulls) {
      const Real at_rest = dot<Real>(row.normal, rest_, inputs());
      const Real room = row.rhs - row.constant - at_rest;
      const Real share = room > 0 ? room / (dot<Real>(row.normal, v, inputs()) - at_rest) : 0;
      for (int j = 0; j < inputs(); ++j) v[j] = rest_[j] + share * (v[j] - rest_[j]);
    }
    if (!all_finite<Real>(v, inputs()) || find_own(v, row)) rest(v);
  }

 private:
  using S = Simd<Real>;

  SETCBF_INLINE void take_input_bounds() {
    for (int j = 0; j < inputs(); ++j) {
      lower_[j] = plant_.input.lower[j];
      upper_[j] = plant_.input.upper[j];
      low_[j] = scaled(j, lower_[j]);
      high_[j] = scaled(j, upper_[j]);
      rest_[j] = 0;
      seen_[j] = not_a_number<Real>();
    }
  }

  SETCBF_APART bool admit_by_pass(const Real* v, Real level) const {
    return broken_row(plant_.input.rows, v, false, level) == kNoRow &&
           (!plant_.rate_limited || broken_row(plant_.rate.rows, v, true, level) == kNoRow);
  }

  SETCBF_INLINE int first_id(bool on_change) const {
    return 2 * inputs() + (on_change ? plant_.input.rows.rows : 0);
  }

  SETCBF_INLINE int first_output() const { return first_id(true) + plant_.rate.rows.rows; }

  Real output_value(int i, const Real* v) const {
    const Table<Real>& table = plant_.outputs.inputs;
    Real sum = output_constants_[i];
    for (int j = 0; j < inputs(); ++j) sum += table.columns[j * table.stride + i] * v[j];
    return sum;
  }

  /// The most broken one. NaN breaks any.
  SETCBF_APART int broken_output(const Real* v, Real level) const {
    int worst = kNoRow;
    for (int i = 0; i < plant_.outputs.inputs.rows; ++i) {
      const Real value = output_value(i, v);
      if (value <= level) continue;
      worst = first_output() + i;
      level = value;
    }
    return worst;
  }

  SETCBF_INLINE int broken_bound(const Real* v) const {
    int worst = kNoRow;
    Real most = tuning_.input_tolerance;
    for (int j = 0; j < inputs(); ++j) {
      const Real excess = larger(v[j] - high_[j], low_[j] - v[j]);
      if (!(excess > most)) continue;
      worst = v[j] > high_[j] ? 2 * j : 2 * j + 1;
      most = excess;
    }
    return worst;
  }

  SETCBF_INLINE int broken_row(const Table<Real>& table, const Real* v, bool on_change,
                               Real level) const {
    if (table.rows == 0) return kNoRow;
    InRegisters<Real, M> change(change_);
    for (int j = 0; j < inputs(); ++j) change[j] = on_change ? v[j] - rest_[j] : v[j];
    typename S::ArgMax largest(level);
    const int stride = table.stride;
    constexpr int kPacks = S::kLanes == 1 ? kBlock<Real> : 1;
    for (int i = 0, rows = table.rows; i < rows; i += kPacks * S::kLanes) {
      SETCBF_UNROLL
      for (int k = 0; k < kPacks; ++k)
        largest.see(combine<M, Real>(table.columns.data + i + k, stride, change, inputs()), i + k);
    }
    const int worst = largest.position();
    return worst < 0 ? kNoRow : first_id(on_change) + worst;
  }

  const PlantData<Real>& plant_;
  const TuningData<Real>& tuning_;
  Real row_size_;
  mutable Scratch<Real, M> seen_;  ///< The last input that `find` saw within these limits.
  Scratch<Real, M> lower_;         ///< In the user's units.
  Scratch<Real, M> upper_;
  Scratch<Real, M> low_;  ///< Scaled.
  Scratch<Real, M> high_;
  Scratch<Real, M> rest_;  ///< An input that meets the limits: the last one, or else 0.
  mutable Scratch<Real, M> change_;
  Real* output_constants_;  ///< What the state adds to the limits on outputs.
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
