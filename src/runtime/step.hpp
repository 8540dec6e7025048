#pragma once

#include "runtime/barrier.hpp"
#include "runtime/solver.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// A safety filter over a `Set` (Halfspaces or Cuts). It is a view of the caller's workspace, and
/// may be built anew for each call. `N`, `M` and `V` are the numbers of states, inputs and
/// variables, where they are known at compile time.
template <class Real, class Set, int N = 0, int M = 0, int V = M>
class Step {
 public:
  using SetData = typename Set::Data;

  SETCBF_INLINE Step(const FilterData<Real>& data, const SetData& set, Arena<Real>& arena)
      : plant_(data.plant),
        tuning_(data.tuning),
        memory_(arena.reals(plant_.states - plant_.measured)),
        prediction_(arena.reals(1)),
        active_(arena.ints(tuning_.variables)),
        y_(arena, plant_.states),
        drift_(arena, plant_.states),
        wanted_(arena, plant_.inputs),
        request_(arena, plant_.inputs),
        solution_(arena, tuning_.variables),
        set_(data, set, arena),
        limits_(data, arena),
        solver_(data, arena) {}

  /// Comes before the first step.
  void reset() {
    for (int i = 0; i < remembered(); ++i) memory_[i] = plant_.u_eq[i % inputs()];
    forget_prediction();
    fill(active_, tuning_.variables, int{kNoRow});
    set_.reset();
  }

  /// The inputs returned last, oldest first, in the user's units.
  Real* memory() { return memory_; }
  void forget_prediction() { *prediction_ = -1; }

  /// Of the last step that the general solver took.
  int iterations() const { return solver_.iterations(); }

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

  /// One cycle, in the user's units. Returns a Code. `u` may be `u_des`.
  template <class Alpha>
  SETCBF_INLINE int operator()(const Real* x, const Real* u_des, Real s, const Alpha& alpha,
                               Real* u, Real* h) {
    if (plant_.rate_limited) limits_.follow(memory_ + remembered() - inputs());
    if (!take_state(x)) return without_state(u, h);
    const bool good_s = s > 0 && s <= 1;
    const bool good_request = take_request(u_des);

    const bool reuse = tuning_.reuse_gauge && *prediction_ >= 0;
    Real gauge = set_.template begin<N>(y_, drift_, !reuse);
    if (reuse) gauge = *prediction_;
    const Real barrier = barrier_at(tuning_, gauge);
    *h = barrier_at(tuning_, gauge * stretch_);
    const bool known = gauge >= 0;
    const Real allowed =
        known ? allowed_gauge(tuning_, gauge, (good_s ? s : tuning_.s) * alpha(barrier))
              : tuning_.shrink;

    int code = project(allowed, larger(gauge, Real{1}));
    const bool changed = give_input(u);
    if (!known) code = kSolverLimit;
    if (tuning_.reuse_gauge)
      *prediction_ = code == kSolverLimit ? -1 : larger(solution_[inputs()], Real{0});
    if (code != kPassed) return code;
    return !(good_s && good_request) ? kBadRequest : changed ? kModified : kPassed;
  }

 private:
  /// Stands in for the set when there is no state.
  struct NoRows {
    static Side find(const Real* /*v*/, const Levels<Real>& /*levels*/, Row<Real>& /*row*/) {
      return Side::inside;
    }
  };

  SETCBF_INLINE int states() const { return extent<N>(plant_.states); }
  SETCBF_INLINE int inputs() const { return extent<M>(plant_.inputs); }
  SETCBF_INLINE int remembered() const { return plant_.states - plant_.measured; }

  SETCBF_INLINE bool take_state(const Real* x) {
    stretch_ = 1;
    bool near = true;
    for (int i = 0; i < states(); ++i) {
      const Real value = i < plant_.measured ? x[i] : memory_[i - plant_.measured];
      y_[i] = (value - plant_.x_eq[i]) * plant_.x_gain[i];
      near &= magnitude(y_[i]) <= Scalar<Real>::kFarState;
    }
    if (!near) {
      if (!all_finite(x, plant_.measured)) return false;
      stretch_ = bring_state_near(x);
    }
    for (int i = 0; i < states(); ++i)
      drift_[i] = dot<Real>(plant_.A.data + i * states(), y_, states());
    return true;
  }

  /// Moves a state that would overflow along its ray, and returns the factor between the two.
  SETCBF_APART Real bring_state_near(const Real* x) {
    const Real far = Scalar<Real>::kFarState;
    fill<Real>(y_, states(), 0);
    for (int i = 0; i < plant_.measured; ++i) {
      y_[i] = (x[i] / far - plant_.x_eq[i] / far) / far * plant_.x_gain[i];
    }
    const Real size = largest_magnitude<Real>(y_, states());
    for (int i = 0; i < states(); ++i) y_[i] = y_[i] / size * far;
    return size * far;
  }

  SETCBF_INLINE bool take_request(const Real* u_des) {
    bool near = true;
    for (int j = 0; j < inputs(); ++j) {
      wanted_[j] = u_des[j];
      request_[j] = limits_.scaled(j, u_des[j]);
      near &= magnitude(request_[j]) <= Scalar<Real>::kFarRequest;
    }
    return near || take_strange_request();
  }

  /// Replaces a request that is not finite. Of one that is too far to compute with, the large
  /// components shrink together and the others stay.
  SETCBF_APART bool take_strange_request() {
    const bool finite = all_finite<Real>(wanted_, inputs());
    if (!finite) request_rest();
    const Real far = Scalar<Real>::kFarRequest;
    Real size = 0;
    for (int j = 0; j < inputs(); ++j)
      size = larger(magnitude(wanted_[j] / far / far * plant_.u_gain[j]), size);
    for (int j = 0; j < inputs(); ++j) {
      const Real large = far / 256;
      if (magnitude(request_[j]) <= large) continue;
      const Real share = magnitude(wanted_[j] / far / far * plant_.u_gain[j]) / size;
      request_[j] = (request_[j] < 0 ? -1 : 1) * larger(share * far, large);
      wanted_[j] = plant_.u_eq[j] + request_[j] * plant_.u_scale[j];
      shortened_ = true;
    }
    return finite;
  }

  void request_rest() {
    copy<Real>(plant_.u_eq.data, inputs(), wanted_);
    fill<Real>(request_, inputs(), 0);
  }

  /// Leaves the answer in `solution_`. Returns kPassed, kBestEffort or kSolverLimit.
  SETCBF_INLINE int project(Real allowed, Real size) {
    const Levels<Real> wanted{with_margin(tuning_, allowed),
                              tuning_.robust ? 1 - tuning_.margin : infinity<Real>()};
    const Real tolerance = tuning_.tolerance * size;
    if constexpr (V == M) {
      if (shortcut(limits_, set_, tuning_, static_cast<const Real*>(request_), wanted, tolerance,
                   active_, static_cast<Real*>(solution_)))
        return kPassed;
    }
    if constexpr (M == 1) complete(set_, static_cast<const Real*>(drift_));
    if (!solver_.solve(limits_, set_, request_, wanted, tolerance, active_, solution_))
      return kSolverLimit;
    return solver_.level_reached() > allowed + tuning_.margin / 2 ? kBestEffort : kPassed;
  }

  /// Writes the solution in the user's units and remembers it. True unless it is the request.
  SETCBF_INLINE bool give_input(Real* u) {
    bool changed = shortened_;
    shortened_ = false;
    for (int j = 0; j < inputs(); ++j) {
      const bool kept = solution_[j] == request_[j];
      const Real input = limits_.clamp(j, kept ? wanted_[j] : limits_.unscaled(j, solution_[j]));
      changed |= input != wanted_[j];
      u[j] = input == wanted_[j] ? wanted_[j] : input;
    }
    if (remembered() > 0) {
      copy<Real>(memory_ + inputs(), remembered() - inputs(), memory_);
      copy<Real>(u, inputs(), memory_ + remembered() - inputs());
    }
    return changed;
  }

  SETCBF_APART int without_state(Real* u, Real* h) {
    request_rest();
    copy<Real>(request_, inputs(), solution_);
    if (plant_.rate_limited) {
      NoRows none;
      solver_.solve(limits_, none, request_, {1, 1}, tuning_.tolerance, active_, solution_);
    }
    give_input(u);
    forget_prediction();
    *h = not_a_number<Real>();
    return kBadState;
  }

  const PlantData<Real>& plant_;
  const TuningData<Real>& tuning_;
  Real* memory_;
  Real* prediction_;  ///< The last step's next gauge, or -1.
  int* active_;       ///< The ids of the rows that bound the last answer.
  Real stretch_ = 1;  ///< The true state over `y_`.
  bool shortened_ = false;
  Scratch<Real, N> y_;
  Scratch<Real, N> drift_;    ///< A y.
  Scratch<Real, M> wanted_;   ///< The request in the user's units.
  Scratch<Real, M> request_;  ///< Scaled.
  Scratch<Real, V> solution_;
  Set set_;
  InputLimits<Real, M> limits_;
  Solver<Real, M, V> solver_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
