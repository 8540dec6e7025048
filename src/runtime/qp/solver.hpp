#pragma once

#include "runtime/qp/recall.hpp"
#include "runtime/qp/relaxation.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The paper's safety filter with the next gauge fixed at its bound,
///
///     minimise |v - request|^2   subject to the limits and gauge(A y + B v) <= level,
///
/// by constraint generation (Kelley, 1960): it adds violated rows to a DualActiveSet one at a time.
/// The rows come from the input limits and from `set.find(v, levels, row)`, which answers like an
/// oracle's `separate`. It adds at most `tuning.iteration_bound` rows, each for one call of `find`.
/// Where no input meets the level, the same solve raises it as little as it can.
///
/// `M` is the number of inputs and `V` that of the variables, or both are 0.
template <class Real, int M, int V>
class Solver {
 public:
  SETCBF_INLINE Solver(const FilterData<Real>& data, Arena<Real>& arena)
      : tuning_(data.tuning),
        check_(data.check),
        inputs_(data.plant.inputs),
        qp_(data, arena),
        relaxation_(data.tuning, arena) {}

  /// Since `begin`. The solves of one step share the bound on them.
  int iterations() const { return iterations_; }
  void begin() { iterations_ = 0; }

  /// The least level that the next gauge could be held to, or the wanted one.
  Real level_reached() const { return raised(relaxation_.ceilings()).barrier; }

  /// Writes the variables nearest to `request`. False when the solve ended early: they are then
  /// its last point, which may break any row. `active` holds the ids of the last solve's active
  /// rows, one for each variable; they are tried first, and replaced.
  template <class Set>
  SETCBF_RARE bool solve(const InputLimits<Real, M>& limits, Set& set, const Real* request,
                         const Levels<Real>& wanted, Real tolerance, int* active, Real* solution) {
    repeat<V>(variables(),
              [&](int j) SETCBF_LAMBDA { qp_.request()[j] = j < inputs() ? request[j] : 0; });
    relaxation_.start(wanted);
    bool priced = true;
    restart(limits, priced);

    for (int recalled = 0, polishes = 0;; ++iterations_) {
      const Real* point = qp_.point();
      Row<Real> row{qp_.next_normal(), 0, 0, kHard};
      const Side side = find(limits, set, tolerance, active, recalled, row);
      if (side == Side::inside && polishes < kMostPolishes && qp_.polish(iterations_)) {
        ++polishes;
        continue;
      }
      const bool again = side == Side::inside && qp_.rise() > 0 && needs_exact_solve(wanted);
      if (side == Side::inside && !again) {
        repeat<V>(variables(), [&](int j) SETCBF_LAMBDA { solution[j] = point[j]; });
        qp_.write_ids(active);
        return all_finite(point, variables() + 1);
      }
      if (side == Side::unknown || iterations_ >= tuning_.iteration_bound) break;
      if (!again && qp_.add(row, iterations_)) continue;
      if (!again && !relaxation_.resolve(qp_)) break;
      priced = priced && !again;
      restart(limits, priced);
      recalled = variables();
    }
    copy(qp_.point(), variables(), solution);
    return false;
  }

 private:
  static constexpr int kMostPolishes = 2;

  SETCBF_INLINE int inputs() const { return extent<M>(inputs_); }
  SETCBF_INLINE int variables() const { return extent<V>(tuning_.variables); }

  SETCBF_INLINE void restart(const InputLimits<Real, M>& limits, bool priced) {
    qp_.restart(priced);
    for (int j = 0; j < inputs() && qp_.is_separable(); ++j) {
      const Real excess = qp_.point()[j] - limits.within_bounds(j, qp_.point()[j]);
      if (!(magnitude(excess) > tuning_.input_tolerance)) continue;
      qp_.clamp(j, excess > 0 ? 1 : -1, excess > 0 ? limits.high(j) : -limits.low(j));
    }
  }

  /// A broken row: of the last solve's that have not been tried, of the limits, or of the set.
  template <class Set>
  SETCBF_INLINE Side find(const InputLimits<Real, M>& limits, Set& set, Real tolerance,
                          const int* active, int& recalled, Row<Real>& row) {
    const Real* point = qp_.point();
    if (variables() > inputs()) row.normal[inputs()] = 0;
    while (recalled < variables()) {
      if (!recall_if_broken(limits, set, active[recalled++], raised(relaxation_.rhs_levels()),
                            point, tolerance, row))
        continue;
      if (row.priority == kBarrier) row.rhs = relaxation_.rhs_levels().barrier;
      return Side::outside;
    }
    if (limits.find(point, row)) return Side::outside;
    return all_finite(point, variables() + 1) ? find_soft(set, tolerance, row) : Side::unknown;
  }

  /// A rise will not do where it only gives up the margin on a boundary, or where an input without
  /// limits has gone so far that the price is no longer high.
  SETCBF_APART bool needs_exact_solve(const Levels<Real>& wanted) {
    const Real near = tuning_.conflict_tolerance;
    const bool boundary =
        wanted.barrier <= tuning_.shrink + near || magnitude(wanted.barrier - 1) <= near;
    bool far = false;
    for (int j = 0; j < inputs() && !check_.bounded; ++j)
      far = far || magnitude(qp_.point()[j]) > 2 * (check_.extent[j] + magnitude(qp_.request()[j]));
    return far || (boundary && qp_.rise() <= near);
  }

  /// Rounding grows with the rise, and with the iterations, so that it cannot make them cycle.
  SETCBF_INLINE Levels<Real> raised(const Levels<Real>& levels) const {
    const int units = 4 + iterations_ / 4;
    const Real rounding = Scalar<Real>::kEpsilon * static_cast<Real>(units);
    return {levels.barrier + qp_.rise() * (1 + rounding), levels.robust};
  }

  template <class Set>
  SETCBF_INLINE Side find_soft(Set& set, Real tolerance, Row<Real>& row) {
    const Real* point = qp_.point();
    const bool holding = relaxation_.holding();
    row.id = kNoRow;
    if (holding && relaxation_.find(point, tolerance, row)) return Side::outside;
    Side side = find_above(set, raised(relaxation_.ceilings()), tolerance, row);
    if (side == Side::inside && holding) {
      side = find_above(set, raised(relaxation_.rhs_levels()), tolerance, row);
      if (side == Side::unknown || (side == Side::outside && relaxation_.holds(row)))
        side = Side::inside;
    }
    if (side == Side::inside && variables() > inputs())
      return find_above_gauge(set, tolerance, row);
    row.rhs = relaxation_.rhs_levels().of(row.priority);
    return side;
  }

  template <class Set>
  SETCBF_INLINE Side find_above(Set& set, const Levels<Real>& levels, Real tolerance,
                                Row<Real>& row) {
    return set.find(qp_.point(), levels.plus(tolerance), row);
  }

  /// With rho, the last variable must be at least the next gauge.
  template <class Set>
  Side find_above_gauge(Set& set, Real tolerance, Row<Real>& row) {
    const Real gauge = larger(qp_.point()[inputs()], Real{0});
    const Side side = find_above(set, {gauge, infinity<Real>()}, tolerance, row);
    row.normal[inputs()] = -1;
    row.rhs = 0;
    row.priority = kHard;
    row.id = kNoRow;
    return side;
  }

  const TuningData<Real>& tuning_;
  const CheckData<Real>& check_;
  int inputs_;
  int iterations_ = 0;
  DualActiveSet<Real, V> qp_;
  ConstraintRelaxation<Real, V> relaxation_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
