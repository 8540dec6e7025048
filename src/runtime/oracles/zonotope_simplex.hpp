#pragma once

#include "runtime/oracles/basis.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The sum of the segments [-behind_j, ahead_j] * direction j, in preconditioned coordinates.
template <class Real>
struct SegmentTable {
  int states;
  int count;
  int pivot_bound;
  const Real* directions;  ///< One padded run of `count` numbers for each state.
  const Real* behind;
  const Real* ahead;
  Real lipschitz;  ///< A bound on the gauge of each signed unit vector.
};

/// The dual simplex method with the bound-flipping ratio test (Maros, 2003). The gauge of y in a
/// zonotope with 0 inside is 1 / t for
///
///     maximise t   subject to   directions z = t y,   -behind <= z <= ahead.
///
/// The basis holds y and the n - 1 generators that span a facet; each other generator stands at the
/// end that faces outwards. So every basis is a facet, and any one will do as a start. A pivot
/// costs about n (n + generators) multiply-adds.
template <class Real>
class ZonotopeSimplex {
 public:
  SETCBF_INLINE ZonotopeSimplex(const SegmentTable<Real>& set, Arena<Real>& arena, int* budget)
      : set_(set),
        budget_(budget),
        n_(set.states),
        k_(set.count),
        inverse_(n_, arena),
        corner_(arena.reals(n_)),
        sides_(arena.reals(padded(k_))),
        slacks_(arena.reals(padded(k_))),
        members_(arena.ints(n_)),
        counts_(arena.ints(kCounts)),
        rates_(arena.reals(padded(k_))),
        ranking_(k_, arena),
        point_(arena.reals(padded(n_))),
        facet_(arena.reals(padded(n_))),
        values_(arena.reals(padded(n_))),
        column_(arena.reals(padded(n_))),
        work_(arena.reals(padded(n_))) {}

  void reset() {
    counts_[kUpdates] = kNoBasis;
    fill<Real>(sides_, padded(k_), 0);
    fill<Real>(slacks_, padded(k_), 0);
    fill<Real>(rates_, padded(k_), 0);
    ranking_.reset();
    fill<Real>(work_, padded(n_), 0);
    fill<Real>(values_, padded(n_), 0);
  }

  Real* point() { return point_; }
  const Real* facet() const { return facet_; }

  /// Writes each generator's coefficient after the last solve, times `size`, as a signed share of
  /// the end that it points to.
  void write_shares(Real size, Real* shares) const {
    fill<Real>(shares, k_, 0);
    if (!(size > 0) || counts_[kUpdates] == kNoBasis) return;
    const Real factor = -size / values_[ray()];
    for (int j = 0; j < k_; ++j) shares[j] = factor * sides_[j];
    for (int r = 0; r < n_; ++r) {
      const int j = members_[r];
      if (j < 0) continue;
      // Rounding is much for a short generator, and little as a residual.
      const Real share = values_[r] / magnitude(end(j, values_[r]));
      shares[j] = factor * larger(smaller(share, cap_), -cap_);
    }
  }

  bool may_start_again() { return spend(budget_); }

  /// See settle_gauge.
  SETCBF_APART Bracket<Real> solve(Start start, Real level) {
    const bool careful = start != Start::warm;
    if (!take_point(start)) return give_up();
    cap_ = iterate(careful ? -1 : level, careful);
    const Real height = -values_[ray()];
    if (!(height > 0)) return give_up();
    Bracket<Real> found{0, infinity<Real>()};
    if (level < 0 || careful || level * height >= 1) found.upper = witness(cap_);
    if (!(found.upper <= level)) found.lower = support(careful);
    return found;
  }

 private:
  using S = Simd<Real>;
  using Tolerance = SimplexTolerance<Real>;
  enum Count { kRay, kUpdates, kCounts };
  static constexpr int kNoBasis = -1;
  static constexpr int kFree = -2;  ///< A slot that still holds a unit vector.
  static constexpr int kMostUpdates = Tolerance::kSingle ? 20 : 100;

  SETCBF_INLINE int ray() const { return counts_[kRay]; }
  SETCBF_INLINE Real end(int j, Real side) const {
    return side > 0 ? set_.ahead[j] : -set_.behind[j];
  }

  SETCBF_INLINE void move_corner(int j, Real length) {
    for (int i = 0; i < n_; ++i) corner_[i] += length * set_.directions[i * padded(k_) + j];
  }

  SETCBF_INLINE void solve_for_generator(int j) {
    gather<0>(set_.directions + j, padded(k_), n_, work_);
    inverse_.solve(work_, column_);
  }

  Bracket<Real> give_up() {
    counts_[kUpdates] = kNoBasis;
    return {0, infinity<Real>()};
  }

  /// Puts the point into the basis. A facet that barely faces it is no help, and would spoil the
  /// inverse.
  SETCBF_INLINE bool take_point(Start start) {
    if (start == Start::cold || counts_[kUpdates] == kNoBasis) return rebuild(false);
    if (start == Start::refactored) return rebuild(true);
    inverse_.solve(point_, column_);
    inverse_.row(ray(), 1, work_);
    const Real facing = column_[ray()];
    const Real lengths = dot<Real>(work_, work_, n_) * dot<Real>(point_, point_, n_);
    if (!(facing > 0 && 25 * facing * facing > lengths)) return rebuild(false);
    if (++counts_[kUpdates] > kMostUpdates) return rebuild(true);
    inverse_.exchange(ray(), column_);
    const Real factor = 1 / facing;
    for (int j = 0; j < k_; j += S::kLanes) S::store(slacks_ + j, S::load(slacks_ + j) * factor);
    return true;
  }

  /// Puts the vector with the coordinates `column_` into the free slot that suits it best.
  int occupy(int member, Real least) {
    int slot = -1;
    for (int r = 0; r < n_; ++r) {
      if (members_[r] != kFree || !(magnitude(column_[r]) > least)) continue;
      slot = r;
      least = magnitude(column_[r]);
    }
    if (slot < 0) return slot;
    inverse_.exchange(slot, column_);
    members_[slot] = member;
    return slot;
  }

  /// Inverts afresh: the present facet, or else one of the generators that lie across the point.
  SETCBF_APART bool rebuild(bool keep) {
    inverse_.set_diagonal(1);
    fill(members_, n_, kFree);
    inverse_.solve(point_, column_);
    counts_[kRay] = occupy(-1, 0);
    if (ray() < 0) return false;
    int missing = n_ - 1;
    for (int j = 0; j < k_ && keep && missing > 0; ++j) {
      if (sides_[j] != 0) continue;
      solve_for_generator(j);
      if (occupy(j, Tolerance::kPivot) >= 0) --missing;
    }
    if (missing > 0) multiply(set_.directions, k_, point_, n_, slacks_);
    for (int r = 0; r < n_ && missing > 0; ++r) {
      if (members_[r] == kFree && !fill_slot(r)) return false;
    }
    counts_[kUpdates] = 0;
    face_outwards();
    return true;
  }

  /// Takes a generator that makes a good pivot and little angle with the plane across the point.
  /// `slacks_` holds each generator's product with the point.
  bool fill_slot(int slot) {
    inverse_.row(slot, 1, work_);
    multiply(set_.directions, k_, work_, n_, rates_);
    const auto floor = S::all(static_cast<Real>(0.02));
    for (int j = 0; j < k_; j += S::kLanes) {
      const auto rate = S::load(rates_ + j);
      const auto along = S::load(slacks_ + j);
      S::store(ranking_.scores() + j, rate * rate / (floor + along * along));
    }
    ranking_.start();
    const int j = ranking_.take();
    if (j < 0 || !(magnitude(rates_[j]) > Tolerance::kPivot)) return false;
    solve_for_generator(j);
    inverse_.exchange(slot, column_);
    members_[slot] = j;
    return true;
  }

  /// Sets each generator outside the basis to its outer end, and adds them up.
  void face_outwards() {
    inverse_.row(ray(), 1, work_);
    multiply(set_.directions, k_, work_, n_, slacks_);
    for (int j = 0; j < k_; ++j) {
      // A generator that lies in the facet keeps the end that it had.
      const Real lean = slacks_[j] + sides_[j] * Tolerance::kNoise;
      sides_[j] = lean < 0 ? -1 : 1;
      slacks_[j] *= sides_[j];
    }
    for (int r = 0; r < n_; ++r) {
      if (members_[r] >= 0) sides_[members_[r]] = slacks_[members_[r]] = 0;
    }
    write_ends(rates_);
    for (int i = 0; i < n_; ++i)
      corner_[i] = padded_dot<Real>(set_.directions + i * padded(k_), rates_, k_);
  }

  SETCBF_INLINE void write_ends(Real* ends) const {
    for (int j = 0; j < k_; j += S::kLanes) {
      const auto side = S::load(sides_ + j);
      S::store(ends + j, S::max(side, S::all(0)) * S::load(set_.ahead + j) +
                             S::min(side, S::all(0)) * S::load(set_.behind + j));
    }
  }

  /// Pivots until the ray meets the facet, or the level is clearly met. Returns how many times its
  /// length each generator of the basis may then take. `values_` holds their coefficients.
  SETCBF_INLINE Real iterate(Real level, bool refine) {
    int degenerate = 0;
    for (int pivots = 0;; ++pivots) {
      inverse_.solve(corner_, values_);
      for (int r = 0; r < n_; r += S::kLanes) S::store(values_ + r, -S::load(values_ + r));
      for (int pass = 0; refine && pass < 2; ++pass) refine_values();
      const Real cap = -values_[ray()] * level * (1 - 4 * Tolerance::kEnough);
      if (cap >= 1 && fits(cap)) return cap;
      const int leaving = most_infeasible(degenerate > kMostDegeneratePivots ? pivots : 0);
      if (leaving < 0 || pivots == set_.pivot_bound || !spend(budget_)) return 1;
      const Real step = pivot(leaving);
      if (step < 0) return 1;
      degenerate = step > Tolerance::kNoise ? 0 : degenerate + 1;
    }
  }

  SETCBF_APART void refine_values() {
    for (int i = 0; i < n_; ++i) {
      const Real* row = set_.directions + i * padded(k_);
      work_[i] = corner_[i];
      for (int r = 0; r < n_; ++r)
        work_[i] += values_[r] * (members_[r] < 0 ? point_[i] : row[members_[r]]);
    }
    inverse_.solve(work_, column_);
    for (int r = 0; r < n_; ++r) values_[r] -= column_[r];
  }

  SETCBF_INLINE bool fits(Real cap) const {
    for (int r = 0; r < n_; ++r) {
      const int j = members_[r];
      if (j >= 0 && (values_[r] > cap * set_.ahead[j] || values_[r] < -cap * set_.behind[j]))
        return false;
    }
    return true;
  }

  /// The slot whose edge of the facet the ray misses by the longest distance, or -1.
  SETCBF_INLINE int most_infeasible(int seed) {
    inverse_.squared_row_lengths(column_);
    int worst = -1;
    Real most = 0;
    for (int r = 0; r < n_; ++r) {
      const int j = members_[r];
      if (j < 0) continue;
      const Real excess =
          larger(larger(values_[r] - set_.ahead[j], -set_.behind[j] - values_[r]), Real{0});
      const Real gain = smaller(column_[r], Tolerance::kMostGain * Tolerance::kMostGain);
      const bool broken = excess * excess > gain * Tolerance::kNoise * Tolerance::kNoise;
      const Real rank =
          seed > 0 ? static_cast<Real>(1 + scrambled(seed, r)) : excess * excess / column_[r];
      const Real score = broken ? rank : 0;
      worst = score > most ? r : worst;
      most = larger(score, most);
    }
    return worst;
  }

  /// Tilts the facet about the missed edge for as long as that brings it nearer along the ray.
  /// Generators that it passes on the way change ends. Returns the tilt, or -1 on failure.
  SETCBF_INLINE Real pivot(int slot) {
    const int leaving = members_[slot];
    const Real side = values_[slot] > 0 ? 1 : -1;
    Real excess = side * (values_[slot] - end(leaving, side));
    score_generators(slot, side);
    int entering = 0;
    while (true) {
      entering = ranking_.take();
      if (entering < 0) {
        counts_[kUpdates] = kMostUpdates;
        return -1;
      }
      const Real length = set_.ahead[entering] + set_.behind[entering];
      excess -= rates_[entering] * length;
      if (!(excess > 0)) break;
      move_corner(entering, -sides_[entering] * length);
      sides_[entering] = -sides_[entering];
      slacks_[entering] = -slacks_[entering];
      rates_[entering] = -rates_[entering];
    }
    const Real step = larger(slacks_[entering], Real{0}) / rates_[entering];
    for (int j = 0; j < k_; j += S::kLanes) {
      S::store(slacks_ + j, S::load(slacks_ + j) - S::load(rates_ + j) * step);
    }
    move_corner(entering, -end(entering, sides_[entering]));
    move_corner(leaving, end(leaving, side));
    sides_[entering] = slacks_[entering] = 0;
    sides_[leaving] = side;
    slacks_[leaving] = step;
    solve_for_generator(entering);
    inverse_.exchange(slot, column_);
    members_[slot] = entering;
    ++counts_[kUpdates];
    return step;
  }

  /// How fast the tilt closes in on each generator, and the inverse of the tilt that reaches it.
  SETCBF_INLINE void score_generators(int slot, Real side) {
    inverse_.row(slot, -side, work_);
    multiply(set_.directions, k_, work_, n_, rates_);
    const auto least = S::all(Tolerance::kPivot);
    const auto zero = S::all(0);
    for (int j = 0; j < k_; j += S::kLanes) {
      const auto rate = S::load(rates_ + j) * S::load(sides_ + j);
      const auto score = rate / (S::max(S::load(slacks_ + j), zero) + Tolerance::kNoise / 4);
      S::store(rates_ + j, rate);
      S::store(ranking_.scores() + j, rate > least ? score : zero);
    }
    ranking_.start();
  }

  /// An upper bound: coefficients within their ends, and the residual that they leave.
  Real witness(Real cap) {
    write_ends(rates_);
    for (int r = 0; r < n_; ++r) {
      const int j = members_[r];
      if (j >= 0)
        rates_[j] = larger(smaller(values_[r], cap * set_.ahead[j]), -cap * set_.behind[j]);
    }
    const Real height = -values_[ray()];
    Real residual = 0;
    for (int i = 0; i < n_; ++i) {
      residual += magnitude(padded_dot<Real>(set_.directions + i * padded(k_), rates_, k_) -
                            height * point_[i]);
    }
    return (cap + set_.lipschitz * residual) / height;
  }

  /// A lower bound: the facet's normal, scaled by the set's support along it.
  Real support(bool refine) {
    inverse_.row(ray(), 1, facet_);
    multiply(set_.directions, k_, facet_, n_, rates_);
    if (refine) {
      fill<Real>(column_, padded(n_), 0);
      for (int r = 0; r < n_; ++r) column_[r] = members_[r] < 0 ? 0 : rates_[members_[r]];
      inverse_.combine_rows(column_, work_);
      for (int i = 0; i < n_; ++i) facet_[i] -= work_[i];
      multiply(set_.directions, k_, facet_, n_, rates_);
    }
    auto heights = S::all(0);
    for (int j = 0; j < k_; j += S::kLanes) {
      const auto along = S::load(rates_ + j);
      heights += S::max(along * S::load(set_.ahead + j), -along * S::load(set_.behind + j));
    }
    const Real factor = 1 / S::sum(heights);
    for (int i = 0; i < n_; ++i) facet_[i] *= factor;
    return dot<Real>(facet_, point_, n_);
  }

  SegmentTable<Real> set_;
  int* budget_;
  int n_;
  int k_;

  // These last from call to call.
  BasisInverse<Real> inverse_;
  Real* corner_;  ///< The sum of the generators outside the basis, each at its end.
  Real* sides_;   ///< +1 ahead, -1 behind, 0 in the basis.
  Real* slacks_;  ///< The side times the facet's normal times the direction.
  int* members_;  ///< The generator in each slot; -1 for the point.
  int* counts_;

  Real* rates_;
  Ranking<Real> ranking_;
  Real* point_;
  Real* facet_;
  Real* values_;
  Real* column_;
  Real* work_;
  Real cap_ = 1;  ///< Of the last `iterate`.
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
