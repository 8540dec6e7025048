// Chooses the cell whose filter runs a step. That is the cell of the measured parameters, unless
// the state is not in its set yet. Then the last cell's filter goes on, and shrinks its own set as
// the parameters move away, until that lies in the new one (docs/parameters.md).
#pragma once

#include "runtime/schedule_data.hpp"
#include "runtime/step.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// A cell's plant at the measured parameters. The contract is that of FixedPlant.
template <class Real>
struct ScheduledPlant {
  const Array<Real>& slopes;
  const Array<Real>& box;
  const Real* parameters;
  Real highest;

  SETCBF_INLINE Real ceiling() const { return highest; }

  SETCBF_INLINE void add_to(Real* drift, const Real* y, int states, int measured, Real unit) const {
    if (slopes.size == 0) return;
    const Real* row = slopes.data + measured;
    for (int i = 0; i < measured; ++i) drift[i] += slopes[i] * unit;
    for (int k = 0; 4 * k < box.size; ++k) {
      const Real scaled = (parameters[k] - box[4 * k + 2]) * box[4 * k + 3];
      for (int i = 0; i < measured; ++i, row += states + 1)
        drift[i] += scaled * (dot(row, y, states) + row[states] * unit);
    }
  }
};

/// A view of the caller's workspace, as a Step is. The steps of all cells share its start, and so
/// the remembered inputs. `x` holds the states and then the parameters, within their ranges.
template <class Real, class Set, template <class> class SetData, int N = 0, int M = 0, int V = M>
class Schedule {
 public:
  using Cell = CellData<Real, SetData>;
  using CellStep = Step<Real, Set, N, M, V>;

  SETCBF_INLINE Schedule(const GridData<Real>& grid, const Cell* cells, Arena<Real>& arena)
      : grid_(grid),
        cells_(cells),
        start_(arena),
        memory_(arena.reals(grid.step_reals)),
        cell_(after_steps(grid, arena)),
        y_(arena.reals(grid.width)),
        witness_(arena.reals(Set::kListed ? 0 : grid.width)),
        scratch_(arena) {
    if constexpr (!Set::kListed) {
      arena.reals(grid.width);
      arena.reals(grid.width);
    }
  }

  /// Comes before the first step.
  SETCBF_RARE void reset() {
    cell_[0] = grid_.home;
    cell_[1] = 0;
    view(grid_.home).reset();
  }

  SETCBF_INLINE int cell() const { return cell_[0]; }

  SETCBF_INLINE CellStep view(int cell) const {
    Arena<Real> arena = start_;
    return CellStep(cells_[cell].filter, cells_[cell].set, arena);
  }

  /// Makes this the cell, with the remembered inputs as they are.
  void enter(int cell) {
    if (cell != cell_[0]) view(cell).restart();
    cell_[0] = cell;
  }

  /// Sets the cell for this step, and returns the plant to run its step with.
  SETCBF_INLINE ScheduledPlant<Real> choose(const Real* x) {
    const Real* parameters = x + cells_->filter.plant.measured;
    const Real ceiling = is_in_cell(cells_[cell()].place, parameters) ? 1 : change(x, parameters);
    cell_[1] = 1;
    return {cells_[cell()].slopes, cells_[cell()].place.box, parameters, ceiling};
  }

  /// As that of a Step.
  template <class Alpha, class Tamper = Untouched>
  SETCBF_INLINE int operator()(const Real* x, const Real* u_des, Real s, const Alpha& alpha,
                               Real* u, Real* h, Tamper tamper = {}) {
    const ScheduledPlant<Real> plant = choose(x);
    return view(cell())(x, u_des, s, alpha, u, h, tamper, plant);
  }

 private:
  /// The cell, and whether a step has been taken.
  static SETCBF_INLINE int* after_steps(const GridData<Real>& grid, Arena<Real>& arena) {
    arena.ints(grid.step_ints);
    return arena.ints(2);
  }

  /// Returns the ceiling of the step.
  SETCBF_APART Real change(const Real* x, const Real* parameters) {
    if (!all_finite(x, cells_->filter.plant.measured)) return 1;
    const Cell& last = cells_[cell()];
    const int target = locate_cell(grid_, parameters);
    const Real level = cell_[1] != 0 ? level_of_cell(grid_, last.place, parameters) : -1;
    // An implicit set needs the witness in any case.
    const bool fits = (level < 0 && Set::kListed) ||
                      gauge_in(target, x) <= 1 - cells_[target].filter.tuning.margin / 2;
    if (!fits && level >= 0 && gauge_in_last(x) <= level + last.filter.tuning.margin / 2)
      return 1 - last.place.fall * steps_from_cell(grid_, last.place, parameters);
    enter(target);
    if constexpr (!Set::kListed) {
      const int width = cells_[target].set.width;
      if (all_finite(witness_, width)) copy<Real>(witness_, width, view(target).set().carried());
    }
    return 1;
  }

  /// False where the state is too far out to be in any set.
  bool scale_state(const Cell& cell, const Real* x) {
    const frame_plant<Real> plant = frame_of(cell.filter.plant);
    return frame_take_state<Real>(&plant, x, memory_, y_) == 1;
  }

  /// An upper bound, by plain arithmetic.
  Real gauge_in_last(const Real* x) {
    const bool near = scale_state(cells_[cell()], x);
    if constexpr (Set::kListed) {
      return near ? listed_gauge<N>(cells_[cell()].set, y_, states()) : infinity<Real>();
    } else {
      return near ? view(cell()).set().carried_gauge(y_) : infinity<Real>();
    }
  }

  /// Likewise. It leaves the witness that shows it, which is mapped from the carried one.
  Real gauge_in(int target, const Real* x) {
    const Cell& next = cells_[target];
    const bool near = scale_state(next, x);
    if constexpr (Set::kListed) {
      return near ? listed_gauge<N>(next.set, y_, states()) : infinity<Real>();
    } else {
      const Cell& last = cells_[cell()];
      const Real* carried = view(cell()).set().carried();
      fill<Real>(witness_, next.set.width, 0);
      for (int link = 0; link < last.links.size; link += 2) {
        const Real* row = last.maps.data + last.links[link + 1];
        for (int i = 0; i < next.set.width && last.links[link] == target; ++i) {
          witness_[i] = dot(row, carried, last.set.width) + row[last.set.width];
          row += last.set.width + 1;
        }
      }
      if (!near) return infinity<Real>();
      Arena<Real> arena = scratch_;
      typename Set::Witness judge(next.set, next.filter.check, arena);
      judge.fit(y_, witness_);
      return judge.gauge(y_, witness_);
    }
  }

  int states() const { return cells_->filter.plant.states; }

  const GridData<Real>& grid_;
  const Cell* cells_;
  Arena<Real> start_;
  Real* memory_;
  int* cell_;
  Real* y_;
  Real* witness_;
  Arena<Real> scratch_;  ///< For a Witness.
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
