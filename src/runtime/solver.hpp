#pragma once

#include "runtime/concessions.hpp"
#include "runtime/shortcuts.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The filter's quadratic program (the paper's safety filter with the next gauge fixed at its
/// bound), solved by adding violated rows one at a time. The rows come from the input limits and
/// from `set.find(v, levels, row)`, which answers like an oracle's `separate`.
///
/// `M` is the number of inputs and `V` that of the variables, or both are 0.
template <class Real, int M, int V>
class Solver {
 public:
  SETCBF_INLINE Solver(const FilterData<Real>& data, Arena<Real>& arena)
      : tuning_(data.tuning),
        inputs_(data.plant.inputs),
        projection_(data.tuning, arena),
        concessions_(data.tuning, arena) {}

  /// Since `begin`. The solves of one step share the bound on them.
  int iterations() const { return iterations_; }
  void begin() { iterations_ = 0; }

  /// The least level that the next gauge could be held to, or the wanted one.
  Real level_reached() const { return concessions_.ceilings().barrier; }

  /// Writes the variables nearest to `request`. False when the solve ended early: they are then
  /// its last point, which may break any row. `active` holds the ids of the last solve's active
  /// rows, one for each variable; they are tried first, and replaced.
  template <class Set>
  SETCBF_APART bool solve(const InputLimits<Real, M>& limits, Set& set, const Real* request,
                          const Levels<Real>& wanted, Real tolerance, int* active, Real* solution) {
    fill<Real>(projection_.request(), variables(), 0);
    copy(request, inputs(), projection_.request());
    projection_.restart();
    concessions_.start(wanted);

    warm_start(limits, set, tolerance, active);
    for (;; ++iterations_) {
      const Real* point = projection_.point();
      if (!all_finite(point, variables())) break;
      Row<Real> row{projection_.next_normal(), 0, 0, kHard};
      if (variables() > inputs()) row.normal[inputs()] = 0;
      const Side side = limits.find(point, row) ? Side::outside : find_soft(set, tolerance, row);
      if (side == Side::inside) {
        copy(point, variables(), solution);
        for (int k = 0; k < variables(); ++k)
          active[k] = k < projection_.active() ? projection_.row(k).id : kNoRow;
        return true;
      }
      if (side == Side::unknown || iterations_ >= tuning_.iteration_bound) break;
      if (projection_.add(row, iterations_)) continue;
      if (!concessions_.resolve(projection_)) break;
      projection_.restart();
    }
    copy(projection_.point(), variables(), solution);
    return false;
  }

 private:
  SETCBF_INLINE int inputs() const { return extent<M>(inputs_); }
  SETCBF_INLINE int variables() const { return extent<V>(tuning_.variables); }

  template <class Set>
  SETCBF_INLINE void warm_start(const InputLimits<Real, M>& limits, Set& set, Real tolerance,
                                const int* active) {
    for (int k = 0; k < variables() && iterations_ < tuning_.iteration_bound; ++k) {
      Row<Real> row{projection_.next_normal(), 0, 0, kHard};
      if (!recall_if_broken(limits, set, active[k], concessions_.aims(), projection_.point(),
                            tolerance, row))
        continue;
      if (variables() > inputs()) row.normal[inputs()] = 0;
      ++iterations_;
      if (projection_.add(row, iterations_)) continue;
      projection_.restart();
      return;
    }
  }

  template <class Set>
  SETCBF_INLINE Side find_soft(Set& set, Real tolerance, Row<Real>& row) {
    const Real* point = projection_.point();
    const bool holding = concessions_.holding();
    if (holding && concessions_.find(point, tolerance, row)) return Side::outside;
    Side side = find_above(set, concessions_.ceilings(), tolerance, row);
    if (side == Side::inside && holding) {
      side = find_above(set, concessions_.aims(), tolerance, row);
      if (side == Side::unknown || (side == Side::outside && concessions_.holds(row)))
        side = Side::inside;
    }
    if (side == Side::inside && variables() > inputs())
      return find_above_gauge(set, tolerance, row);
    row.aim = concessions_.aims().of(row.tier);
    return side;
  }

  template <class Set>
  SETCBF_INLINE Side find_above(Set& set, const Levels<Real>& levels, Real tolerance,
                                Row<Real>& row) {
    return set.find(projection_.point(), levels.plus(tolerance), row);
  }

  /// With rho, the last variable must be at least the next gauge.
  template <class Set>
  Side find_above_gauge(Set& set, Real tolerance, Row<Real>& row) {
    const Real gauge = larger(projection_.point()[inputs()], Real{0});
    const Side side = find_above(set, {gauge, infinity<Real>()}, tolerance, row);
    row.normal[inputs()] = -1;
    row.aim = 0;
    row.tier = kHard;
    row.id = kNoRow;
    return side;
  }

  const TuningData<Real>& tuning_;
  int inputs_;
  int iterations_ = 0;
  Projection<Real, V> projection_;
  Concessions<Real, V> concessions_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
