// One step: solve for the nearest input, check that input as it is returned, and where the check
// fails fall back on one that the certificate guarantees (docs/guarantees.md). The solver decides
// how good an answer is, never whether it is safe. common/frame.h has what this step shares with
// an explicit law and a network.
//
// A step's set (Facets or Cuts) has these members. v is a scaled input.
//
//     bool kListed                      whether it is Facets, which has methods for few inputs
//     Real begin<N>(y, drift, wanted)   an upper bound on the gauge of y; infinite if not wanted
//     bool exact()                      whether that bound is the gauge
//     Side find(v, levels, row)         for the solver: a row that v breaks
//     bool admits(v, levels)            the check: whether plain arithmetic shows the levels at v
//     Levels find_safe(limits, wanted, ceiling, v)   writes the safe input; returns its levels
//     void advance(v, target, levels)   moves v towards the target while the levels hold
//     void restore()                    takes those moves back
//     void commit()                     keeps what the next step needs to find its safe input
//     bool forget_rows()                drops the rows of earlier steps; false if it keeps none
#pragma once

#include "runtime/common/barrier.hpp"
#include "runtime/qp/solver.hpp"
#include "runtime/qp/two_inputs.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// Leaves the solver's answer as it is.
struct Untouched {
  template <class Real>
  SETCBF_INLINE void operator()(Real* /*v*/) const {}
};

/// The plant of the tables alone.
template <class Real>
struct FixedPlant {
  /// The multiple of the set that every next state must lie in.
  static constexpr Real ceiling() { return 1; }

  /// Adds to A y. A constant term is multiplied by `unit`.
  static SETCBF_INLINE void add_to(Real* /*drift*/, const Real* /*y*/, int /*states*/,
                                   int /*measured*/, Real /*unit*/) {}
};

/// A safety filter over a `Set`. It is a view of the caller's workspace, and
/// may be built anew for each call. `N`, `M` and `V` are the numbers of states, inputs and
/// variables, where they are known at compile time.
template <class Real, class Set, int N = 0, int M = 0, int V = M>
class Step {
 public:
  using SetData = typename Set::Data;

  SETCBF_INLINE Step(const FilterData<Real>& data, const SetData& set, Arena<Real>& arena)
      : plant_(data.plant),
        tuning_(data.tuning),
        check_(data.check),
        memory_(arena.reals(plant_.states - plant_.measured)),
        prediction_(arena.reals(1)),
        active_(arena.ints(tuning_.variables)),
        y_(arena, plant_.states),
        drift_(arena, padded(plant_.states)),
        wanted_(arena, plant_.inputs),
        request_(arena, plant_.inputs),
        solution_(arena, tuning_.variables),
        spare_(arena.reals(4 * plant_.inputs)),
        set_(data, set, arena),
        limits_(data, arena),
        solver_(data, arena),
        output_search_(limits_.has_outputs() ? plant_.inputs : 0, arena) {}

  /// Comes before the first step.
  void reset() {
    const frame_plant<Real> plant = frame();
    frame_reset_memory(&plant, memory_);
    restart();
  }

  /// Likewise, but keeps the remembered inputs.
  void restart() {
    forget_prediction();
    fill(active_, tuning_.variables, int{kNoRow});
    set_.reset();
  }

  /// The inputs returned last, oldest first, in the user's units.
  Real* memory() { return memory_; }
  void forget_prediction() { *prediction_ = -1; }

  /// Of the solver in the last step.
  int iterations() const { return solver_.iterations(); }

  const Set& set() const { return set_; }
  Set& set() { return set_; }

  /// The scaled, undisturbed state after the last step of this view.
  void next_state(Real* y) const {
    for (int i = 0; i < states(); ++i) {
      y[i] = drift_[i];
      for (int j = 0; j < inputs(); ++j) y[i] += plant_.B[j * states() + i] * solution_[j];
      y[i] *= stretch_;
    }
  }

  /// The gauge of a scaled state of any size.
  Real gauge(const Real* y) {
    const Real stretch = larger(largest_magnitude(y, states()) / Scalar<Real>::kFarState, Real{1});
    if (!is_finite(stretch)) return stretch;
    for (int i = 0; i < states(); ++i) y_[i] = y[i] / stretch;
    return stretch * set_.gauge(y_);
  }

  /// One cycle, in the user's units. Returns a status of frame.h. `u` may be `u_des`. Tests spoil
  /// the solver's answer through `tamper`.
  template <class Alpha, class Tamper = Untouched, class Plant = FixedPlant<Real>>
  SETCBF_INLINE int operator()(const Real* x, const Real* u_des, Real s, const Alpha& alpha,
                               Real* u, Real* h, Tamper tamper = {}, const Plant& plant = {}) {
    solver_.begin();
    if (plant_.rate_limited) limits_.follow(memory_);
    if (!take_state(x)) return without_state(u, h);
    plant.add_to(drift_, y_, states(), plant_.measured, stretch_ == 1 ? stretch_ : 1 / stretch_);
    if (limits_.has_outputs()) limits_.take_state(y_);
    const int valid_s = frame_is_valid_s(s);
    const int request = take_request(u_des);

    const bool reuse = tuning_.reuse_gauge && *prediction_ >= 0;
    const Real measured = set_.template begin<N>(y_, drift_, !reuse);
    const Real gauge = reuse ? *prediction_ : measured;
    *h = barrier_at(tuning_, gauge * stretch_);
    const Real fall = (valid_s ? s : tuning_.s) * alpha(barrier_at(tuning_, gauge));
    const Real allowed = frame_allowed_gauge(gauge, tuning_.shrink, fall);
    const int outside = frame_is_outside(smaller(measured, gauge), tuning_.margin);
    Goal goal{{frame_target_gauge(allowed, tuning_.shrink, tuning_.margin, outside),
               tuning_.robust ? 1 - tuning_.margin : infinity<Real>()},
              outside ? infinity<Real>() : check_.safe_level,
              larger(gauge, Real{1}),
              larger(gauge + check_.creep, 1 - tuning_.margin / 2)};
    if (SETCBF_SELDOM(plant.ceiling() < 1)) goal.lower_to(plant.ceiling(), tuning_.margin);

    Real reached = project(goal.wanted, goal.size);
    tamper(static_cast<Real*>(solution_));
    bool changed = round_input(u);
    bool relaxed = false;
    if (SETCBF_SELDOM(!passes(reached, goal))) {
      relaxed = limits_.has_outputs() && outside && relax_outputs();
      reached = recover(goal, reached, relaxed, u, h);
      changed = true;
    }
    set_.commit();
    remember(u);

    const bool solved = reached < infinity<Real>() && set_.exact();
    if (tuning_.reuse_gauge) *prediction_ = solved ? larger(solution_[inputs()], Real{0}) : -1;
    const bool met = !relaxed && !(reached > allowed + tuning_.margin / 2);
    return frame_status(solved, met, valid_s, request, changed);
  }

 private:
  /// What the next state is to meet.
  struct Goal {
    Levels<Real> wanted;
    Real safe;     ///< No input may go beyond this. Infinite outside the set.
    Real size;     ///< Rounding grows with the state by this factor.
    Real trusted;  ///< Nor may the solver's answer go beyond this, inside the set.
    Real ceiling = 1;

    SETCBF_INLINE void lower_to(Real level, Real margin) {
      wanted = {smaller(wanted.barrier, level - margin), wanted.robust - (1 - level)};
      safe -= 1 - level;
      ceiling = level;
    }
  };

  /// Stands in for the set when there is no state.
  struct NoRows {
    static Side find(const Real* /*v*/, const Levels<Real>& /*levels*/, Row<Real>& /*row*/) {
      return Side::inside;
    }
  };

  SETCBF_INLINE int states() const { return extent<N>(plant_.states); }
  SETCBF_INLINE int inputs() const { return extent<M>(plant_.inputs); }
  SETCBF_INLINE frame_plant<Real> frame() const { return frame_of<N, M>(plant_); }

  /// False when the state is not finite.
  SETCBF_INLINE bool take_state(const Real* x) {
    const frame_plant<Real> plant = frame();
    stretch_ = frame_take_state<Real>(&plant, x, memory_, y_);
    if (stretch_ == 0) return false;
    if (stretch_ != 1 && plant_.open.size > 0) take_open_state(x);
    if constexpr (N > 0) {
      SETCBF_UNROLL
      for (int i = 0; i < N; ++i) {
        Real sum = plant_.A[i] * y_[0];
        SETCBF_UNROLL
        for (int j = 1; j < N; ++j) sum += plant_.A[j * padded(N) + i] * y_[j];
        drift_[i] = sum;
      }
    } else {
      multiply<Real>(plant_.A.data, states(), y_, states(), drift_);
    }
    return true;
  }

  /// Far out on an open side, a state is as good as a nearer one, which needs no stretch.
  SETCBF_RARE void take_open_state(const Real* x) {
    for (int i = 0; i < plant_.measured; ++i) {
      const Real side = plant_.open[i];
      const Real far = side * Scalar<Real>::kFarState / 2;
      const bool beyond = side * ((x[i] - plant_.x_eq[i]) * plant_.x_gain[i] - far) > 0;
      drift_[i] = beyond ? plant_.x_eq[i] + far / plant_.x_gain[i] : x[i];
    }
    const frame_plant<Real> plant = frame();
    stretch_ = frame_take_state<Real>(&plant, drift_, memory_, y_);
  }

  SETCBF_INLINE int take_request(const Real* u_des) {
    const frame_plant<Real> plant = frame();
    return frame_take_request<Real>(&plant, u_des, wanted_, request_);
  }

  /// Leaves the answer in `solution_`, and returns the least barrier level that it found could be
  /// met, or the wanted one. Infinite when the solve ends early.
  SETCBF_INLINE Real project(const Levels<Real>& wanted, Real size) {
    if constexpr (Set::kListed && M == 2 && V == 2) {
      // Only on the boundary can a small conflict be one with the margin.
      const Real tolerance = tuning_.tolerance * size;
      const Real near = tuning_.conflict_tolerance;
      const Real reached =
          TwoInputs<Real>(limits_, set_, wanted, tolerance, size > 1 + near ? tolerance : near)
              .solve(tuning_.metric.data, request_, active_, solution_);
      if (reached < infinity<Real>()) return reached;
    }
    return solve(wanted, size);
  }

  SETCBF_INLINE Real solve(const Levels<Real>& wanted, Real size) {
    const Real tolerance = tuning_.tolerance * size;
    if constexpr (Set::kListed && M == 1 && V == 1) {
      return set_.solve(request_[0], limits_.low(0), limits_.high(0), wanted, tolerance, solution_);
    } else {
      return solver_.solve(limits_, set_, request_, wanted, tolerance, active_, solution_)
                 ? solver_.level_reached()
                 : infinity<Real>();
    }
  }

  /// Writes the solution in the user's units, and makes the solution that input. True unless it is
  /// the request.
  SETCBF_INLINE bool round_input(Real* u) {
    int changed = 0;
    for (int j = 0; j < inputs(); ++j) {
      const bool kept = solution_[j] == request_[j];
      const Real value = kept ? wanted_[j] : limits_.unscaled(j, solution_[j]);
      const Real input = limits_.give(j, value, wanted_[j], changed);
      u[j] = input;
      solution_[j] = limits_.scaled(j, input);
    }
    return changed != 0;
  }

  SETCBF_INLINE void remember(const Real* u) {
    const frame_plant<Real> plant = frame();
    frame_remember(&plant, u, memory_);
  }

  /// What rounding can add to the next gauge, beyond what the margin covers, where large inputs
  /// cancel. `beyond` becomes the distance of the solution from the extent.
  SETCBF_INLINE Real rounding_bound(Real& beyond) const {
    Real sum = 0;
    for (int j = 0; j < inputs() && !check_.bounded; ++j) {
      const Real excess = magnitude(solution_[j]) - check_.extent[j];
      if (!SETCBF_SELDOM(!(excess <= 0))) continue;
      SETCBF_KEEP_BRANCH;
      beyond += excess;
      sum += excess * check_.gain[j];
    }
    return sum * check_.rounding;
  }

  /// The check of the solution: the limits, the barrier at the level that the solver reports, and
  /// the safe level.
  SETCBF_INLINE bool passes(Real reached, const Goal& goal) {
    if (!(reached < infinity<Real>())) return false;
    return meets(
        smaller(reached + tuning_.margin / 2 * larger(reached, goal.size), highest_trusted(goal)),
        goal.safe);
  }

  SETCBF_INLINE static Real highest_trusted(const Goal& goal) {
    return goal.safe < infinity<Real>() ? smaller(goal.trusted, goal.safe) : goal.safe;
  }

  SETCBF_INLINE bool meets(Real barrier, Real safe) {
    Real beyond = 0;
    const Real less = rounding_bound(beyond);
    const Levels<Real> levels{smaller(barrier, safe) - less,
                              tuning_.robust ? safe - less : infinity<Real>()};
    return limits_.admit(solution_, beyond * check_.rounding) && set_.admits(solution_, levels);
  }

  /// Outside the set no input may keep the outputs within their limits. Then those give way as
  /// little as they can. False where they need not.
  SETCBF_APART bool relax_outputs() {
    limits_.write_box(check_.extent.data, output_search_.low(), output_search_.high());
    const auto highest = [&](const Real* at, Real* normal) {
      Row<Real> row{normal, 0, 0, kHard};
      return limits_.highest_output(at, row);
    };
    const Real enough = 1 - 2 * tuning_.limit_margin;
    limits_.rest(spare_);
    output_search_.run([&](const Real* at, Row<Real>& row) { return limits_.find_own(at, row); },
                       highest, enough, check_.search_tolerance, check_.search_bound,
                       highest(spare_, output_search_.normal()), spare_);
    const Real least = highest(spare_, output_search_.normal());
    if (least > enough) limits_.relax_outputs(least * (1 + tuning_.margin) - enough);
    return least > enough;
  }

  /// Replaces an input that failed its check. Returns as `project`, and makes h negative unless
  /// the new input passes.
  SETCBF_RARE Real recover(const Goal goal, Real reached, bool relaxed, Real* u, Real* h) {
    Real beyond = 0;
    const Real less = 2 * rounding_bound(beyond);
    const bool cancelling =
        reached < infinity<Real>() && less > 0 && less < goal.wanted.barrier / 8;
    // In the set, rows can conflict beyond the safe level only if one of them is wrong.
    const bool wrong_row =
        reached < infinity<Real>() && reached > highest_trusted(goal) && set_.forget_rows();
    if (cancelling || relaxed || wrong_row) {
      reached = solve(goal.wanted.plus(cancelling ? -less : 0), goal.size);
      round_input(u);
      if (passes(reached, goal)) return reached;
    }
    if (!fall_back(goal, u)) *h = smaller(*h, -tuning_.margin);
    return infinity<Real>();
  }

  /// From the safe input towards the solver's, and on towards the request. Safe inputs are a
  /// convex set, so each move keeps what the last one had.
  bool fall_back(const Goal& goal, Real* u) {
    Real* safe = spare_;
    Real* target = safe + inputs();
    copy<Real>(solution_, inputs(), target);
    const Levels<Real> least = set_.find_safe(limits_, goal.wanted, goal.ceiling, safe);
    const Levels<Real> most{smaller(larger(least.barrier, goal.wanted.barrier), goal.safe),
                            larger(least.robust, goal.wanted.robust)};
    copy<Real>(safe, inputs(), solution_);
    for (int move = 0; move < 2; ++move) {
      bool same = move > 0;
      for (int j = 0; j < inputs(); ++j) {
        const Real end = move == 0 ? target[j] : request_[j];
        const Real near = larger(smaller(end, check_.extent[j]), -check_.extent[j]);
        same = same && target[j] == limits_.within_bounds(j, near);
        target[j] = limits_.within_bounds(j, near);
      }
      if (same) break;
      Real* end = target + inputs();
      copy<Real>(target, inputs(), end);
      limits_.pull_inside(end, end + inputs());
      if (limits_.has_outputs()) limits_.keep_outputs(solution_, end);
      set_.advance(solution_, end, most);
    }
    round_input(u);
    if (meets(infinity<Real>(), goal.safe)) return true;
    copy<Real>(safe, inputs(), solution_);
    set_.restore();
    round_input(u);
    return meets(infinity<Real>(), goal.safe);
  }

  SETCBF_RARE int without_state(Real* u, Real* h) {
    const frame_plant<Real> plant = frame();
    frame_request_equilibrium<Real>(&plant, wanted_, request_);
    copy<Real>(request_, inputs(), solution_);
    if (plant_.rate_limited) {
      NoRows none;
      if (limits_.has_outputs()) limits_.forget_state();
      if constexpr (V != 1)
        solver_.solve(limits_, none, request_, {1, 1}, tuning_.tolerance, active_, solution_);
      limits_.pull_inside(solution_, spare_);
    }
    round_input(u);
    remember(u);
    forget_prediction();
    *h = not_a_number<Real>();
    return frame_bad_state;
  }

  const PlantData<Real>& plant_;
  const TuningData<Real>& tuning_;
  const CheckData<Real>& check_;
  Real* memory_;
  Real* prediction_;  ///< The last step's next gauge, or -1.
  int* active_;       ///< The ids of the rows that bound the last answer.
  Real stretch_ = 1;  ///< The true state over `y_`.
  Scratch<Real, N> y_;
  Scratch<Real, N> drift_;    ///< A y.
  Scratch<Real, M> wanted_;   ///< The request in the user's units.
  Scratch<Real, M> request_;  ///< Scaled.
  Scratch<Real, V> solution_;
  Real* spare_;  ///< Four inputs, for the fallback.
  Set set_;
  InputLimits<Real, M> limits_;
  Solver<Real, M, V> solver_;
  EllipsoidMethod<Real> output_search_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
