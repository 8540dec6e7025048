#pragma once

#include "runtime/qp/relaxation.hpp"
#include "runtime/qp/shortcuts.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The paper's safety filter with the next gauge fixed at its bound,
///
///     minimise |v - request|^2   subject to the limits and gauge(A y + B v) <= level,
///
/// by constraint generation (Kelley, 1960): it adds violated rows to a DualActiveSet one at a time.
/// The rows come from the input limits and from `set.find(v, levels, row)`, which answers like an
/// oracle's `separate`. It adds at most `tuning.iteration_bound` rows, each for one call of `find`.
///
/// `M` is the number of inputs and `V` that of the variables, or both are 0.
template <class Real, int M, int V>
class Solver {
 public:
  SETCBF_INLINE Solver(const FilterData<Real>& data, Arena<Real>& arena)
      : tuning_(data.tuning),
        inputs_(data.plant.inputs),
        qp_(data.tuning, arena),
        relaxation_(data.tuning, arena) {}

  /// Since `begin`. The solves of one step share the bound on them.
  int iterations() const { return iterations_; }
  void begin() { iterations_ = 0; }

  /// The least level that the next gauge could be held to, or the wanted one.
  Real level_reached() const { return relaxation_.ceilings().barrier; }

  /// Writes the variables nearest to `request`. False when the solve ended early: they are then
  /// its last point, which may break any row. `active` holds the ids of the last solve's active
  /// rows, one for each variable; they are tried first, and replaced.
  template <class Set>
  SETCBF_APART bool solve(const InputLimits<Real, M>& limits, Set& set, const Real* request,
                          const Levels<Real>& wanted, Real tolerance, int* active, Real* solution) {
    fill<Real>(qp_.request(), variables(), 0);
    copy(request, inputs(), qp_.request());
    qp_.restart();
    relaxation_.start(wanted);

    warm_start(limits, set, tolerance, active);
    for (;; ++iterations_) {
      const Real* point = qp_.point();
      if (!all_finite(point, variables())) break;
      Row<Real> row{qp_.next_normal(), 0, 0, kHard};
      if (variables() > inputs()) row.normal[inputs()] = 0;
      const Side side = limits.find(point, row) ? Side::outside : find_soft(set, tolerance, row);
      if (side == Side::inside) {
        copy(point, variables(), solution);
        for (int k = 0; k < variables(); ++k) active[k] = k < qp_.active() ? qp_.row(k).id : kNoRow;
        return true;
      }
      if (side == Side::unknown || iterations_ >= tuning_.iteration_bound) break;
      if (qp_.add(row, iterations_)) continue;
      if (!relaxation_.resolve(qp_)) break;
      qp_.restart();
    }
    copy(qp_.point(), variables(), solution);
    return false;
  }

 private:
  SETCBF_INLINE int inputs() const { return extent<M>(inputs_); }
  SETCBF_INLINE int variables() const { return extent<V>(tuning_.variables); }

  template <class Set>
  SETCBF_INLINE void warm_start(const InputLimits<Real, M>& limits, Set& set, Real tolerance,
                                const int* active) {
    for (int k = 0; k < variables() && iterations_ < tuning_.iteration_bound; ++k) {
      Row<Real> row{qp_.next_normal(), 0, 0, kHard};
      if (!recall_if_broken(limits, set, active[k], relaxation_.rhs_levels(), qp_.point(),
                            tolerance, row))
        continue;
      if (variables() > inputs()) row.normal[inputs()] = 0;
      ++iterations_;
      if (qp_.add(row, iterations_)) continue;
      qp_.restart();
      return;
    }
  }

  template <class Set>
  SETCBF_INLINE Side find_soft(Set& set, Real tolerance, Row<Real>& row) {
    const Real* point = qp_.point();
    const bool holding = relaxation_.holding();
    if (holding && relaxation_.find(point, tolerance, row)) return Side::outside;
    Side side = find_above(set, relaxation_.ceilings(), tolerance, row);
    if (side == Side::inside && holding) {
      side = find_above(set, relaxation_.rhs_levels(), tolerance, row);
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
  int inputs_;
  int iterations_ = 0;
  DualActiveSet<Real, V> qp_;
  ConstraintRelaxation<Real, V> relaxation_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
