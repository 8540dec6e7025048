#pragma once

#include "runtime/qp/dual_active_set.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// Constraint relaxation by priority, for a program whose rows conflict: the input limits hold,
/// then the robust rows if they can, and then the barrier as nearly as it can.
///
/// A conflict is a Farkas certificate: weights w >= 0 on rows whose normals add up to 0. It proves
/// that the rows of the last priority among them cannot all stay below
///
///     level = (sum of w constant over all - sum of w rhs over the others) / (sum of their w).
///
/// Usually the robust rows are then given up, and the barrier rises within one solve
/// (DualActiveSet). But on the boundary of a set without slack, the conflict is only with the
/// margin. Then just the rows in it are relaxed and held, and all others keep the margin: otherwise
/// each step's rounding would add to the last one's, and the state would creep out. A conflict that
/// is resolved here costs O(V^2), and a restart of the solve.
template <class Real, int V>
class ConstraintRelaxation {
 public:
  SETCBF_INLINE ConstraintRelaxation(const TuningData<Real>& tuning, Arena<Real>& arena)
      : size_(tuning.variables),
        conflict_tolerance_(tuning.conflict_tolerance),
        held_(arena, capacity() * width()) {}

  SETCBF_INLINE void start(const Levels<Real>& wanted) {
    wanted_ = rhs_levels_ = ceilings_ = wanted;
    count_ = conflicts_ = 0;
  }

  /// The right-hand sides of new rows, and what no row may exceed.
  const Levels<Real>& rhs_levels() const { return rhs_levels_; }
  const Levels<Real>& ceilings() const { return ceilings_; }
  bool holding() const { return count_ > 0; }

  /// Writes a held row that the point breaks, if there is one.
  bool find(const Real* point, Real tolerance, Row<Real>& row) {
    for (int k = 0; k < count_; ++k) {
      const Real* held = entry(k);
      const Real* rest = held + size();
      if (!(rest[kConstant] + dot(held, point, size()) > rest[kRhs] + tolerance)) continue;
      copy(held, size(), row.normal);
      row = {row.normal, rest[kConstant], rest[kRhs], static_cast<int>(rest[kPriority])};
      return true;
    }
    return false;
  }

  bool holds(const Row<Real>& row) { return position(row) < count_; }

  /// Relaxes the conflict that made `add` fail. False when only hard rows are in it.
  SETCBF_APART bool resolve(DualActiveSet<Real, V>& qp) {
    int priority = kHard;
    for (int k = 0; k < qp.rows(); ++k) {
      if (qp.weight(k) > 0) priority = larger(priority, qp.row(k).priority);
    }
    if (priority == kHard) return false;
    const Real level = least_level(qp, priority);
    if (!is_finite(level)) return false;
    ++conflicts_;
    Real& ceiling = of(ceilings_, priority);
    ceiling = larger(ceiling, level);
    if (ceiling <= of(wanted_, priority) + conflict_tolerance_) {
      if (conflicts_ <= capacity() && hold(qp, priority, level)) return true;
    } else if (priority == kRobust) {
      start({wanted_.barrier, infinity<Real>()});
      return true;
    }
    of(rhs_levels_, priority) = ceiling;
    release(priority);
    return true;
  }

 private:
  enum Extra { kConstant, kRhs, kPriority, kExtras };

  SETCBF_INLINE int size() const { return extent<V>(size_); }
  SETCBF_INLINE int width() const { return size() + kExtras; }
  SETCBF_INLINE int capacity() const { return 2 * size() + 2; }
  Real* entry(int k) { return held_ + k * width(); }

  static Real& of(Levels<Real>& levels, int priority) {
    return priority == kRobust ? levels.robust : levels.barrier;
  }

  /// Slightly more than the conflict proves, and more after each one, so that rounding cannot
  /// bring the same conflict back for ever.
  Real least_level(DualActiveSet<Real, V>& qp, int priority) const {
    Real sum = 0;
    Real weights = 0;
    Real size = 0;
    for (int k = 0; k < qp.rows(); ++k) {
      const Real weight = qp.weight(k);
      if (!(weight > 0)) continue;
      const Row<Real> row = qp.row(k);
      const Real term = weight * (row.priority == priority ? row.constant : row.constant - row.rhs);
      sum += term;
      size += magnitude(term);
      if (row.priority == priority) weights += weight;
    }
    const Real rounding = Scalar<Real>::kEpsilon * size * static_cast<Real>(1 + conflicts_);
    return (sum + rounding) / weights;
  }

  int position(const Row<Real>& row) {
    const Real near =
        64 * Scalar<Real>::kDependent * (1 + largest_magnitude<Real>(row.normal, size()));
    int k = 0;
    for (; k < count_; ++k) {
      const Real* held = entry(k);
      bool same = static_cast<int>(held[size() + kPriority]) == row.priority &&
                  magnitude(held[size() + kConstant] - row.constant) <= conflict_tolerance_;
      for (int i = 0; i < size(); ++i) same = same && magnitude(held[i] - row.normal[i]) <= near;
      if (same) break;
    }
    return k;
  }

  bool hold(DualActiveSet<Real, V>& qp, int priority, Real level) {
    for (int k = 0; k < qp.rows(); ++k) {
      if (!(qp.weight(k) > 0) || qp.row(k).priority != priority) continue;
      const Row<Real> row = qp.row(k);
      const int place = position(row);
      if (place == capacity()) return false;
      count_ = larger(count_, place + 1);
      Real* held = entry(place);
      copy<Real>(row.normal, size(), held);
      held[size() + kConstant] = row.constant;
      held[size() + kRhs] = larger(row.rhs, level);
      held[size() + kPriority] = static_cast<Real>(priority);
    }
    return true;
  }

  void release(int priority) {
    int kept = 0;
    for (int k = 0; k < count_; ++k) {
      if (static_cast<int>(entry(k)[size() + kPriority]) != priority)
        copy<Real>(entry(k), width(), entry(kept++));
    }
    count_ = kept;
  }

  int size_;
  Real conflict_tolerance_;
  int count_ = 0;
  int conflicts_ = 0;
  Levels<Real> wanted_{};
  Levels<Real> rhs_levels_{};
  Levels<Real> ceilings_{};
  Scratch<Real, V == 0 ? 0 : (2 * V + 2) * (V + kExtras)> held_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
