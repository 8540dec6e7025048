// The gauge of a predictive set: the least scale of the limits at which a plan exists.
#pragma once

#include "runtime/oracles/horizon.hpp"
#include "runtime/oracles/updated_qr.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// Most corrections do not matter to the gauge, which leaves its linear program so degenerate that
/// a simplex method wanders to the end of the horizon. The planner takes the smallest corrections
/// instead, by minimising gauge^2 + (kTieBreak |c|)^2 with the dual method of Goldfarb and Idnani
/// (1983). Those plans reach the terminal set early, and the work follows their length.
///
/// The unknowns are x = [gauge / kTieBreak; c], so the task is the x of least norm with
/// [kTieBreak; -by_corrections] . x >= by_state . y for each constraint. Every value returned comes
/// from running the plan, so neither the tie-break nor rounding in the factors can make it too low.
/// An iteration costs one run of the plan, and an update of the QR factors of the active
/// constraints.
template <class Real>
class Planner {
 public:
  static constexpr bool kSingle = sizeof(Real) == sizeof(float);
  /// Its square is the relative bias, which must stand clear of rounding.
  static constexpr Real kTieBreak = static_cast<Real>(kSingle ? 2e-3 : 1e-6);
  static constexpr Real kTolerance = static_cast<Real>(kSingle ? 2e-6 : 2e-13);
  static constexpr Real kLoosest = static_cast<Real>(kSingle ? 1e-4 : 2e-10);
  static constexpr int kRefactorAfter = kSingle ? 128 : 1024;

  /// A view of the arena, which keeps the active constraints from call to call.
  Planner(const Horizon<Real>& problem, Arena<Real>& arena, int* budget = nullptr)
      : problem_(problem),
        budget_(budget),
        memory_(arena.ints(kMemorySize)),
        active_(arena.ints(slots())),
        qr_{arena.reals(slots() * padded(unknowns())),
            arena.reals(Qr::triangle(slots())),
            arena.reals(slots()),
            arena.reals(slots()),
            padded(unknowns()),
            0,
            0},
        by_state_(arena.reals(slots() * problem.states)),
        coordinates_(arena.reals(slots())),
        multipliers_(arena.reals(slots())),
        direction_(arena.reals(slots())),
        plan_(arena.reals(padded(unknowns()))),
        scratch_(arena.reals(2 * problem.spacing())),
        path_(arena.reals((problem.stages + 1) * problem.spacing())) {}

  /// Comes before the first call.
  void reset() { fill(memory_, kMemorySize, 0); }

  /// The number of constraints that the last call left active.
  int active() const { return memory_[kActive]; }

  struct Answer {
    Real gauge;  ///< Never too low. Exact if `converged`.
    bool converged;
    int iterations;
  };

  /// Also writes a facet with facet . z <= 1 on the set and facet . y = gauge; 0 unless converged.
  /// `corrections`, unless null, gets the last plan. A plan within `enough` ends the solve, with
  /// about that as its answer and no facet. Precondition: y is finite.
  Answer gauge(const Real* y, Real* facet, Real* corrections = nullptr, Real enough = 0) {
    fill<Real>(facet, problem_.states, 0);
    if (corrections != nullptr) fill<Real>(corrections, unknowns() - 1, 0);
    const Real size = largest_magnitude(y, problem_.states);
    if (size == 0) return {0, true, 0};
    for (int i = 0; i < problem_.states; ++i) path_[i] = y[i] / size;

    iterations_ = 0;
    cut_off_ = false;
    qr_.count = memory_[kActive];
    qr_.length = memory_[kLength];
    resume();
    enough *= (1 - 4 * Scalar<Real>::kEpsilon) / size;
    Answer answer = improve(enough);
    if (answer.converged && answer.gauge > enough) write_facet(facet);
    answer.gauge *= size;
    for (int i = 0; corrections != nullptr && i < planned() * problem_.inputs; ++i)
      corrections[i] = size * plan_[1 + i];
    if (!answer.converged && !cut_off_) qr_.count = qr_.length = memory_[kUpdates] = 0;
    memory_[kActive] = qr_.count;
    memory_[kLength] = qr_.length;
    return answer;
  }

 private:
  using Qr = UpdatedQr<Real>;

  /// kUpdates counts the removals since the factors were last computed afresh.
  enum Memory { kActive, kLength, kUpdates, kMemorySize };

  int unknowns() const { return 1 + problem_.stages * problem_.inputs; }
  int slots() const { return problem_.capacity + 1; }
  Real* by_state(int position) const { return by_state_ + position * problem_.states; }
  int planned() const { return qr_.count == 0 ? 0 : (qr_.length - 1) / problem_.inputs; }

  void append(int constraint) {
    const int size = 1 + problem_.stages_before(constraint) * problem_.inputs;
    Real* column = qr_.q_column(qr_.count);
    horizon::differentiate(problem_, constraint, by_state(qr_.count), column + 1, scratch_);
    column[0] = kTieBreak;
    for (int i = 1; i < size; ++i) column[i] = -column[i];
    active_[qr_.count] = constraint;
    coordinates_[qr_.count] = 0;
    qr_.append(size);
  }

  void remove(int position) {
    qr_.remove(position, coordinates_);
    int last = 0;
    for (int j = 0; j < qr_.count; ++j) {
      if (j >= position) active_[j] = active_[j + 1];
      last = larger(active_[j], last);
    }
    copy<Real>(by_state(position + 1), (qr_.count - position) * problem_.states,
               by_state(position));
    qr_.shorten(1 + problem_.stages_before(last) * problem_.inputs, problem_.inputs);
    ++iterations_;
    ++memory_[kUpdates];
  }

  void refactor() {
    const int count = qr_.count;
    qr_.count = qr_.length = memory_[kUpdates] = 0;
    for (int j = 0; j < count; ++j) {
      append(active_[j]);
      if (qr_.r_column(qr_.count - 1)[qr_.count - 1] == 0) --qr_.count;
    }
  }

  /// Keeps those of the last call's constraints whose multipliers are still positive.
  void resume() {
    if (memory_[kUpdates] > kRefactorAfter) refactor();
    for (int j = 0; j < qr_.count; ++j) {
      coordinates_[j] = dot<Real>(by_state(j), path_, problem_.states);
    }
    qr_.solve_transposed(coordinates_);
    while (qr_.count > 0) {
      copy<Real>(coordinates_, qr_.count, multipliers_);
      qr_.solve(multipliers_, qr_.count);
      int lowest = 0;
      for (int j = 1; j < qr_.count; ++j) {
        if (multipliers_[j] < multipliers_[lowest]) lowest = j;
      }
      if (multipliers_[lowest] >= 0) break;
      remove(lowest);
    }
    if (qr_.count == 0) memory_[kUpdates] = 0;
  }

  /// Makes a broken constraint active, and drops those whose multipliers reach 0 on the way.
  /// False when it does not fit, or when rounding leaves no way to meet it.
  bool enforce(int constraint, Real excess) {
    append(constraint);
    for (;;) {
      const int last = qr_.count - 1;
      const Real* column = qr_.r_column(last);
      const Real pivot = column[last];
      copy<Real>(coordinates_, last, multipliers_);
      copy(column, last, direction_);
      qr_.template solve<true>(multipliers_, last, direction_);

      // The new multiplier grows to `full`, unless another one blocks it.
      const Real shortfall = excess + pivot * coordinates_[last];
      Real full = pivot != 0 ? shortfall / (pivot * pivot) : infinity<Real>();
      int blocking = -1;
      for (int j = 0; j < last; ++j) {
        if (direction_[j] > 0 && multipliers_[j] < full * direction_[j]) {
          full = multipliers_[j] / direction_[j];
          blocking = j;
        }
      }
      if (blocking >= 0) {
        coordinates_[last] = 0;
        excess = shortfall;
        remove(blocking);
      } else if (pivot != 0 && last < problem_.capacity) {
        coordinates_[last] = shortfall / pivot;
        return true;
      } else {
        --qr_.count;
        return false;
      }
    }
  }

  void compose_plan() {
    fill<Real>(plan_, larger(qr_.used(), 1), 0);
    qr_.add_combination(plan_, coordinates_);
  }

  /// One step of iterative refinement on the active constraints.
  void refine_plan() {
    const int stages = planned();
    for (int stage = 0; stage < stages; ++stage) {
      horizon::advance(problem_, plan_ + 1 + stage * problem_.inputs,
                       path_ + stage * problem_.spacing());
    }
    for (int j = 0; j < qr_.count; ++j) {
      direction_[j] = horizon::value(problem_, active_[j], path_) - kTieBreak * plan_[0];
    }
    qr_.solve_transposed(direction_);
    qr_.add_combination(plan_, direction_);
    for (int j = 0; j < qr_.count; ++j) coordinates_[j] += direction_[j];
  }

  bool is_active(int constraint) const {
    for (int j = 0; j < qr_.count; ++j) {
      if (active_[j] == constraint) return true;
    }
    return false;
  }

  Answer improve(Real enough) {
    // Rounding in the plan can reach this size; a smaller excess may be no more than that.
    constexpr Real kNoise = 64 * Scalar<Real>::kEpsilon / kTieBreak;
    Real tolerance = kTolerance;
    bool refined = false;
    compose_plan();
    for (; iterations_ < problem_.iteration_bound; ++iterations_) {
      const Real level = kTieBreak * plan_[0];
      const Tightest<Real> worst = horizon::first_broken(
          problem_, plan_ + 1, planned(), larger(level * (1 + tolerance), enough), path_);
      if (!is_finite(worst.value)) break;
      if (worst.constraint < 0) return {worst.value, true, iterations_};
      const Real excess = worst.value - level;
      const bool known = is_active(worst.constraint);
      if (!refined && (known || excess < kNoise * level)) {
        refine_plan();
        refined = true;
      } else if (known) {
        // What is left is the rounding of the run itself, which large gains make larger.
        tolerance *= 2;
        refined = false;
        if (tolerance > kLoosest) break;
      } else {
        cut_off_ = !spend(budget_);
        if (cut_off_ || !enforce(worst.constraint, excess)) break;
        compose_plan();
        refined = false;
      }
    }
    return {horizon::gauge(problem_, plan_ + 1, planned(), path_), false, iterations_};
  }

  /// The multipliers of the gauge alone, without the tie-break's share, weigh the constraints
  /// into a facet.
  void write_facet(Real* facet) {
    for (int j = 0; j < qr_.count; ++j) multipliers_[j] = qr_.q_column(j)[0];
    qr_.solve(multipliers_, qr_.count);
    Real total = 0;
    for (int j = 0; j < qr_.count; ++j) total += multipliers_[j];
    if (!(total > 0)) return;
    for (int j = 0; j < qr_.count; ++j) {
      const Real weight = multipliers_[j] / total;
      for (int i = 0; i < problem_.states; ++i) facet[i] += weight * by_state(j)[i];
    }
  }

  Horizon<Real> problem_;
  int* budget_;
  int* memory_;
  int* active_;
  Qr qr_;
  Real* by_state_;
  Real* coordinates_;  ///< Of the plan, in the basis Q.
  Real* multipliers_;
  Real* direction_;
  Real* plan_;
  Real* scratch_;
  Real* path_;
  int iterations_ = 0;
  bool cut_off_ = false;  ///< By the budget, so the active constraints are worth keeping.
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
