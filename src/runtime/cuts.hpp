#pragma once

#include "runtime/common/input_limits.hpp"
#include "runtime/cut_pool.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// A set with a gauge oracle (oracle.hpp) as a step's set (step.hpp). The solver gets its rows as
/// cutting planes. The check and the fallback rest on witnesses alone, and the witness of each
/// checked next state is carried to the next step, which thus needs no solve to be safe.
template <class Real, class Oracle, int M>
class Cuts {
 public:
  using Data = typename Oracle::Data;
  using Witness = typename Oracle::Witness;
  static constexpr bool kListed = false;

  SETCBF_INLINE Cuts(const FilterData<Real>& filter, const Data& data, Arena<Real>& arena)
      : plant_(filter.plant),
        tuning_(filter.tuning),
        safe_level_(filter.check.safe_level),
        robust_level_(data.robust_level),
        budget_(arena.ints(1)),
        was_inside_(arena.ints(1)),
        last_square_(arena.reals(1)),
        oracle_(data, arena, budget_),
        witness_(data, filter.check, arena),
        barrier_(plant_, true, arena),
        core_(plant_, tuning_.robust, arena),
        next_(arena.reals(plant_.states)),
        facet_(arena.reals(plant_.states)),
        trial_(arena.reals(plant_.inputs)),
        carried_z_(arena.reals(witness_.size())),
        state_z_(arena.reals(witness_.size())),
        next_z_(arena.reals(witness_.size())),
        core_z_(arena.reals(witness_.size())),
        far_z_(arena.reals(witness_.size())) {}

  void reset() {
    oracle_.reset();
    barrier_.reset();
    core_.reset();
    *was_inside_ = 0;
    *last_square_ = 0;
    fill<Real>(carried_z_, witness_.size(), 0);
    fill<Real>(state_z_, witness_.size(), 0);
    fill<Real>(next_z_, witness_.size(), 0);
    fill<Real>(core_z_, witness_.size(), 0);
  }

  /// Outside a step, and so without its budget.
  Real gauge(const Real* y) {
    *budget_ = kNoBudget;
    return oracle_.gauge(y);
  }

  template <int N>
  Real begin(const Real* y, const Real* drift, bool gauge_wanted) {
    state_ = y;
    drift_ = drift;
    barrier_.begin(drift);
    core_.begin(drift);
    // A plant moves as far as the witness of its next state shows, so half of a budget is kept for
    // that. All goes to the state until a witness puts it in the set, and while it stays the same.
    const Real square = dot(y, y, plant_.states);
    const int kept = *was_inside_ != 0 && square != *last_square_ ? tuning_.pivots / 2 : 0;
    *last_square_ = square;
    *budget_ = tuning_.pivots - kept;
    bound_ = infinity<Real>();
    exact_ = true;
    carried_seen_ = false;
    if (gauge_wanted) measure();
    *budget_ += kept;
    *was_inside_ = bound_ <= 1 || !gauge_wanted ? 1 : 0;
    return bound_;
  }

  bool exact() const { return exact_; }

  Side find(const Real* v, const Levels<Real>& levels, Row<Real>& row) {
    const bool robust = tuning_.robust && levels.barrier > robust_level_ * levels.robust;
    row.priority = kRobust;
    if (robust && core_.find(v, levels.robust, row)) return Side::outside;
    row.priority = kBarrier;
    if (barrier_.find(v, levels.barrier, row)) return Side::outside;

    if (cut_off()) return Side::unknown;
    find_next(v);
    const Side side = take(oracle_.separate(next_, levels.barrier, facet_, next_z_), v,
                           levels.barrier, barrier_, row);
    if (side != Side::inside || !robust) return side;
    row.priority = kRobust;
    return take(oracle_.separate_core(next_, levels.robust, facet_, core_z_), v, levels.robust,
                core_, row);
  }

  bool admits(const Real* v, const Levels<Real>& levels) {
    find_next(v);
    checked_z_ = next_z_;
    if (!(judge(next_, next_z_, false, levels.barrier) <= levels.barrier)) return false;
    if (levels.robust == infinity<Real>() || witness_.core_gauge(next_, next_z_) <= levels.robust)
      return true;
    if (!(judge(next_, core_z_, true, levels.robust) <= levels.robust)) return false;
    checked_z_ = core_z_;
    return true;
  }

  /// The certificate's input for the best witness of the state.
  SETCBF_APART Levels<Real> find_safe(const InputLimits<Real, M>& limits,
                                      const Levels<Real>& /*wanted*/, Real /*ceiling*/, Real* v) {
    if (!(bound_ < infinity<Real>())) measure();
    // What follows a failed solve need not be as long as that.
    *budget_ = smaller(*budget_, kFallbackPivots * plant_.states);
    consider_carried();
    witness_.fit(state_, state_z_);
    witness_.shift(state_, state_z_, v, carried_z_);
    for (int j = 0; j < inputs() && plant_.rate_limited; ++j)
      v[j] = state_[plant_.states - inputs() + j] + plant_.change_scale[j] * v[j];
    limits.pull_inside(v, trial_);
    find_next(v);
    witness_.fit(next_, carried_z_);
    restore();
    return {witness_.gauge(next_, next_z_),
            tuning_.robust ? witness_.core_gauge(next_, next_z_) : 0};
  }

  /// The input and its witness move together, along which each level is convex. So a chord's
  /// root is safe, and halving finds more where the chord is far above. Spoils `target`.
  SETCBF_APART void advance(Real* v, Real* target, const Levels<Real>& levels) {
    Real far = find_far_witness(target, levels);
    if (far <= 0) {
      copy<Real>(target, inputs(), v);
      copy<Real>(far_z_, witness_.size(), next_z_);
      return;
    }
    find_next(v);
    Real near = excess(next_z_, levels);
    for (int round = 0; round < kRounds && near <= 0; ++round) {
      const Real root = near / (near - far);
      const Real share = round % 2 == 1 && root > 0 ? root : Real{0.5};
      blend(v, target, share, inputs(), trial_);
      const Real value = find_trial_witness(share, levels);
      const bool safe = value <= 0;
      (safe ? near : far) = value;
      copy<Real>(trial_, inputs(), safe ? v : target);
      copy<Real>(core_z_, witness_.size(), safe ? next_z_ : far_z_);
    }
  }

  /// An oracle's facet is exact only near the state that it was found for, above all in float.
  bool forget_rows() {
    barrier_.reset();
    core_.reset();
    return true;
  }

  void restore() {
    copy<Real>(carried_z_, witness_.size(), next_z_);
    checked_z_ = next_z_;
  }

  void commit() {
    copy<Real>(checked_z_, witness_.size(), carried_z_);
    if constexpr (Oracle::Witness::kHoldsState) witness_.fit(next_, carried_z_);
  }

  /// Between two steps: the carried witness, and its bound once it has followed the state.
  Real* carried() { return carried_z_; }
  Real carried_gauge(const Real* y) {
    witness_.add_disturbance(y, carried_z_);
    return witness_.gauge(y, carried_z_);
  }

  const Oracle& oracle() const { return oracle_; }

  /// What the last step used of its budget, or gave up in the fallback.
  int pivots() const { return tuning_.pivots - *budget_; }

 private:
  static constexpr int kRounds = 6;
  static constexpr int kFallbackPivots = 16;  ///< For each state.

  SETCBF_INLINE int inputs() const { return extent<M>(plant_.inputs); }

  /// The solve for the state's gauge goes on in the next step, so no other may disturb it.
  bool cut_off() const { return !exact_ && *budget_ == 0; }

  void find_next(const Real* v) {
    using S = Simd<Real>;
    const int states = plant_.states;
    const Real* effects = plant_.B.data;
    int i = 0;
    for (; i + S::kLanes <= states; i += S::kLanes)
      S::store(next_ + i, accumulate<M>(S::load(drift_ + i), effects + i, states, v, inputs()));
    for (; i < states; ++i) {
      Real sum = drift_[i];
      for (int j = 0; j < inputs(); ++j) sum += effects[j * states + i] * v[j];
      next_[i] = sum;
    }
  }

  /// The bound of an oracle's witness. Where that is above `enough` the witness is fitted first,
  /// since a residual in a thin direction is bounded far above what it takes to remove it.
  Real judge(const Real* y, Real* z, bool core, Real enough) {
    for (bool fitted = !Oracle::Witness::kHasResidual;; fitted = true) {
      const Real bound = core ? witness_.core_gauge(y, z) : witness_.gauge(y, z);
      if (bound <= enough || fitted) return bound;
      witness_.fit(y, z);
    }
  }

  /// Where the solve fails or is cut off, the best of four witnesses bounds the gauge: the last
  /// state's, which serves a repeated step; the oracle's; one made from nothing; the carried one.
  void measure() {
    const Real gauge = oracle_.gauge(state_, far_z_);
    const Real slack = tuning_.margin * larger(gauge, Real{1});
    const Real bound = judge(state_, far_z_, false, gauge + slack / 8);
    exact_ = bound <= gauge + slack;
    if (!exact_) consider(state_z_, fitted_gauge(state_z_));
    consider(far_z_, bound);
    if (!exact_) {
      fill<Real>(far_z_, witness_.size(), 0);
      consider(far_z_, fitted_gauge(far_z_));
    }
    if (!exact_ || bound_ > 1) consider_carried();
    exact_ = exact_ && bound_ >= gauge - slack;
  }

  Real fitted_gauge(Real* z) {
    witness_.fit(state_, z);
    return witness_.gauge(state_, z);
  }

  void consider(const Real* z, Real bound) {
    if (!(bound < bound_)) return;
    bound_ = bound;
    copy(z, witness_.size(), state_z_);
  }

  /// A new witness near the boundary may only seem better by its rounding, so there the carried
  /// one stays.
  SETCBF_APART void consider_carried() {
    if (carried_seen_) return;
    carried_seen_ = true;
    witness_.add_disturbance(state_, carried_z_);
    const Real carried = fitted_gauge(carried_z_);
    if (carried <= 1 && bound_ > safe_level_) bound_ = infinity<Real>();
    consider(carried_z_, carried);
  }

  /// By how much a witness of `next_` misses the levels.
  Real excess(const Real* z, const Levels<Real>& levels) {
    const Real over = witness_.gauge(next_, z) - levels.barrier;
    return tuning_.robust ? larger(witness_.core_gauge(next_, z) - levels.robust, over) : over;
  }

  static void blend(const Real* from, const Real* to, Real share, int size, Real* result) {
    for (int i = 0; i < size; ++i) result[i] = (1 - share) * from[i] + share * to[i];
  }

  /// Leaves a witness for `trial_` in `core_z_`, and returns its excess: the mix of those of the
  /// two ends or, while pivots are left, the oracle's.
  Real find_trial_witness(Real share, const Levels<Real>& levels) {
    find_next(trial_);
    blend(next_z_, far_z_, share, witness_.size(), core_z_);
    const Real mixed = excess(core_z_, levels);
    if (!Oracle::Witness::kHasResidual || *budget_ == 0) return mixed;
    oracle_.gauge(next_, core_z_);
    witness_.fit(next_, core_z_);
    const Real solved = excess(core_z_, levels);
    if (solved < mixed) return solved;
    blend(next_z_, far_z_, share, witness_.size(), core_z_);
    return mixed;
  }

  /// Leaves the best of four witnesses for the target in `far_z_`, and returns its excess: the
  /// present input's; the state's own, which suits a plant at rest; one made from nothing; and the
  /// oracle's.
  Real find_far_witness(const Real* target, const Levels<Real>& levels) {
    find_next(target);
    copy<Real>(next_z_, witness_.size(), far_z_);
    witness_.fit(next_, far_z_);
    Real least = excess(far_z_, levels);
    for (int source = 0; source < (cut_off() ? 2 : 3) && least > 0; ++source) {
      if (source == 0) copy<Real>(state_z_, witness_.size(), core_z_);
      if (source == 1) fill<Real>(core_z_, witness_.size(), 0);
      if (source == 2) oracle_.gauge(next_, core_z_);
      witness_.fit(next_, core_z_);
      const Real value = excess(core_z_, levels);
      if (!(value < least)) continue;
      least = value;
      copy<Real>(core_z_, witness_.size(), far_z_);
    }
    return least;
  }

  /// Makes a row of the oracle's facet. One that does not cut v off is no use: then the two
  /// disagree by more than the tolerance, and the answer is unknown.
  Side take(Side side, const Real* v, Real level, CutPool<Real, M>& pool, Row<Real>& row) {
    if (side != Side::outside) return side;
    const int states = plant_.states;
    for (int j = 0; j < inputs(); ++j)
      row.normal[j] = dot<Real>(facet_, plant_.B.data + j * states, states);
    row.constant = dot<Real>(facet_, drift_, states);
    const Real value = row.constant + dot<Real>(row.normal, v, inputs());
    if (!(value > level - tuning_.tolerance * larger(level, Real{1}) && is_finite(value)))
      return Side::unknown;
    pool.add(facet_, row);
    return Side::outside;
  }

  const PlantData<Real>& plant_;
  const TuningData<Real>& tuning_;
  Real safe_level_;
  Real robust_level_;
  int* budget_;
  int* was_inside_;
  Real* last_square_;  ///< Of the last state's length.
  Oracle oracle_;
  Witness witness_;
  CutPool<Real, M> barrier_;
  CutPool<Real, M> core_;
  const Real* state_ = nullptr;
  const Real* drift_ = nullptr;
  Real* next_;
  Real* facet_;
  Real* trial_;

  Real* carried_z_;  ///< From the last step. In a fallback it becomes the safe input's.
  Real* state_z_;
  Real* next_z_;
  Real* core_z_;  ///< In a fallback it is scratch.
  Real* far_z_;
  const Real* checked_z_ = nullptr;  ///< The one of the last check.
  Real bound_ = 0;                   ///< From `state_z_`.
  bool exact_ = true;
  bool carried_seen_ = false;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
