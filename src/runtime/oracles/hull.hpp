#pragma once

#include "runtime/oracles/basis.hpp"
#include "runtime/oracles/hull_witness.hpp"
#include "runtime/oracles/vertex_pricing.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The primal simplex method (Dantzig, 1963) for the gauge of y in a hull with 0 inside:
///
///     minimise sum(z)   subject to   vertices' z = y,   z >= 0.
///
/// Each pivot takes the vertex furthest beyond the plane of the basis, so the pivots grow only
/// slowly with the vertices. One costs states^2, and a full pricing pass vertices * states.
///
/// Any point with a 1-norm of 1 / lipschitz is in the hull and may be in the basis. A member whose
/// weight would be negative is replaced by such a point opposite it, so any basis will do as a
/// start.
template <class Real>
class HullSimplex {
 public:
  SETCBF_INLINE HullSimplex(const HullData<Real>& data, Arena<Real>& arena, int* budget)
      : data_(data),
        budget_(budget),
        n_(data.states),
        inverse_(n_, arena),
        members_(arena.reals(n_ * n_)),
        rows_(arena.ints(n_)),
        updates_(arena.ints(1)),
        filled_(arena.ints(n_)),
        spare_rows_(arena.ints(n_)),
        spare_(arena.reals(n_ * n_)),
        pricing_(data, arena),
        ones_(arena.reals(padded(n_))),
        point_(arena.reals(padded(n_))),
        facet_(arena.reals(padded(n_))),
        weights_(arena.reals(padded(n_))),
        column_(arena.reals(padded(n_))),
        work_(arena.reals(padded(n_))) {}

  void reset() {
    for (int r = 0; r < padded(n_); ++r) ones_[r] = r < n_ ? 1 : 0;
    fill<Real>(work_, padded(n_), 0);
    pricing_.reset();
    start_cold();
  }

  Real* point() { return point_; }
  const Real* facet() const { return facet_; }

  /// Writes the weight of each vertex after the last solve, times `size`.
  void write_weights(Real size, Real* weights) const {
    fill<Real>(weights, data_.vertices.rows, 0);
    for (int r = 0; r < n_ && size > 0; ++r) {
      if (rows_[r] != kNoRow) weights[rows_[r]] += size * larger(weights_[r], Real{0});
    }
  }

  bool may_start_again() { return spend(budget_); }

  /// See settle_gauge.
  SETCBF_APART Bracket<Real> solve(Start start, Real level) {
    const bool careful = start != Start::warm;
    if (start == Start::cold) start_cold();
    if (start == Start::refactored || *updates_ > kMostUpdates) refactor();
    make_weights_nonnegative();
    int degenerate = 0;
    for (int pivots = 0;; ++pivots) {
      const Real sum = padded_dot<Real>(weights_, ones_, n_);
      if (!careful && sum <= level * (1 - 4 * Tolerance::kEnough)) return {0, witness(false)};
      find_plane(careful);
      const bool may_pivot = pivots < data_.pivot_bound / 3;
      const auto improves = [&](Real height) {
        return may_pivot && height > 1 + 4 * Tolerance::kNoise && !is_member() && spend(budget_) &&
               pivot(degenerate > kMostDegeneratePivots ? pivots : 0, degenerate);
      };
      if (improves(pricing_.furthest_candidate(facet_, work_))) continue;
      const Real height = pricing_.furthest(facet_, work_);
      if (improves(height)) continue;
      for (int i = 0; i < n_; ++i) facet_[i] /= height;
      const Real lower = height > 0 ? dot<Real>(facet_, point_, n_) : 0;
      return {lower, level >= 0 && lower > level ? infinity<Real>() : witness(careful)};
    }
  }

 private:
  using S = Simd<Real>;
  using Tolerance = SimplexTolerance<Real>;
  static constexpr int kMostUpdates = Tolerance::kSingle ? 20 : 100;

  SETCBF_INLINE Real* member(int slot) { return members_ + slot * n_; }

  void start_cold() {
    inverse_.set_diagonal(data_.lipschitz);
    fill<Real>(members_, n_ * n_, 0);
    for (int r = 0; r < n_; ++r) member(r)[r] = 1 / data_.lipschitz;
    fill(rows_, n_, kNoRow);
    *updates_ = 0;
  }

  /// Inverts the members afresh, each in the free slot that suits it best.
  SETCBF_APART void refactor() {
    copy<Real>(members_, n_ * n_, spare_);
    copy(rows_, n_, spare_rows_);
    start_cold();
    fill(filled_, n_, 0);
    for (int j = 0; j < n_; ++j) {
      inverse_.solve(spare_ + j * n_, column_);
      int slot = -1;
      Real best = Tolerance::kPivot;
      for (int r = 0; r < n_; ++r) {
        if (filled_[r] != 0 || !(magnitude(column_[r]) > best)) continue;
        slot = r;
        best = magnitude(column_[r]);
      }
      if (slot < 0) continue;
      inverse_.exchange(slot, column_);
      copy<Real>(spare_ + j * n_, n_, member(slot));
      rows_[slot] = spare_rows_[j];
      filled_[slot] = 1;
    }
  }

  SETCBF_INLINE void make_weights_nonnegative() {
    inverse_.solve(point_, weights_);
    for (int r = 0; r < n_; ++r) {
      if (!(weights_[r] < -Tolerance::kNoise)) continue;
      Real length = 0;
      for (int i = 0; i < n_; ++i) length += magnitude(member(r)[i]);
      const Real factor = -data_.lipschitz * length;
      for (int i = 0; i < n_; ++i) member(r)[i] /= factor;
      rows_[r] = kNoRow;
      inverse_.scale_row(r, factor);
      weights_[r] *= factor;
      ++*updates_;
    }
  }

  /// The plane facet * z = 1 through the members.
  SETCBF_INLINE void find_plane(bool refine) {
    inverse_.combine_rows(ones_, facet_);
    if (!refine) return;
    for (int r = 0; r < n_; ++r) work_[r] = 1 - dot<Real>(facet_, member(r), n_);
    inverse_.combine_rows(work_, column_);
    for (int i = 0; i < n_; ++i) facet_[i] += column_[i];
  }

  /// Whether `work_` is a member, which rounding can put beyond its own plane.
  SETCBF_INLINE bool is_member() {
    for (int r = 0; r < n_; ++r) {
      int same = 0;
      while (same < n_ && member(r)[same] == work_[same]) ++same;
      if (same == n_) return true;
    }
    return false;
  }

  /// Takes the vertex in `work_` in, for the member whose weight runs out first. Among near ties
  /// the largest pivot wins, or one at random with `seed`.
  SETCBF_INLINE bool pivot(int seed, int& degenerate) {
    inverse_.solve(work_, column_);
    const Real least = Tolerance::kPivot * larger(largest_magnitude<Real>(column_, n_), Real{1});
    int slot = -1;
    Real best = 0;
    for (int r = 0; r < n_; ++r) {
      Real floor = Tolerance::kNoise / 4;
      if (seed > 0) floor *= static_cast<Real>(1 + scrambled(seed, r)) / 4096;
      const Real score =
          column_[r] > least ? column_[r] / (larger(weights_[r], Real{0}) + floor) : 0;
      slot = score > best ? r : slot;
      best = larger(score, best);
    }
    if (slot < 0) return false;
    const Real step = larger(weights_[slot], Real{0}) / column_[slot];
    for (int r = 0; r < n_; ++r) weights_[r] -= step * column_[r];
    weights_[slot] = step;
    inverse_.exchange(slot, column_);
    copy<Real>(work_, n_, member(slot));
    rows_[slot] = pricing_.row();
    degenerate = step > Tolerance::kNoise ? 0 : degenerate + 1;
    ++*updates_;
    return true;
  }

  /// An upper bound: weights that are not negative, and the residual that they leave.
  Real witness(bool refine) {
    Real best = infinity<Real>();
    for (int pass = 0; pass < (refine ? 3 : 1); ++pass) {
      copy<Real>(point_, n_, work_);
      Real bound = 0;
      for (int r = 0; r < n_; ++r) {
        weights_[r] = larger(weights_[r], Real{0});
        bound += weights_[r];
        for (int i = 0; i < n_; ++i) work_[i] -= weights_[r] * member(r)[i];
      }
      for (int i = 0; i < n_; ++i) bound += data_.lipschitz * magnitude(work_[i]);
      best = smaller(bound, best);
      if (!refine) break;
      inverse_.solve(work_, column_);
      for (int r = 0; r < n_; ++r) weights_[r] += column_[r];
    }
    return best;
  }

  const HullData<Real>& data_;
  int* budget_;
  int n_;

  // These last from call to call.
  BasisInverse<Real> inverse_;
  Real* members_;
  int* rows_;  ///< Of each member among the vertices, or kNoRow.
  int* updates_;

  int* filled_;
  int* spare_rows_;
  Real* spare_;
  VertexPricing<Real> pricing_;
  Real* ones_;
  Real* point_;
  Real* facet_;
  Real* weights_;
  Real* column_;
  Real* work_;
};

/// The gauge oracle (oracle.hpp) of a hull. Its robust core is the hull at the robust level.
template <class Real>
class HullOracle {
 public:
  using Data = HullData<Real>;
  using Witness = HullWitness<Real>;

  SETCBF_INLINE HullOracle(const Data& data, Arena<Real>& arena, int* budget = nullptr)
      : data_(data), simplex_(data, arena, budget) {}

  void reset() { simplex_.reset(); }
  Real gauge(const Real* y, Real* z = nullptr) { return settle(y, -1, z); }

  Side separate(const Real* y, Real level, Real* facet, Real* z = nullptr) {
    const Side side = side_of(settle(y, larger(level, Real{0}), z), level);
    const int n = data_.states;
    for (int i = 0; i < n && side == Side::outside; ++i) {
      facet[i] = dot(data_.preconditioner.data + i * padded(n), simplex_.facet(), n);
    }
    return side;
  }

  Side separate_core(const Real* y, Real level, Real* facet, Real* z = nullptr) {
    const Side side = separate(y, level * data_.robust_level, facet, z);
    for (int i = 0; i < data_.states && side == Side::outside; ++i) facet[i] /= data_.robust_level;
    return side;
  }

 private:
  Real settle(const Real* y, Real level, Real* z) {
    multiply(data_.preconditioner.data, data_.states, y, data_.states, simplex_.point());
    Real size = 0;
    const Real gauge = settle_gauge(simplex_, data_.states, level, size);
    if (z != nullptr) simplex_.write_weights(size, z);
    return gauge;
  }

  const Data& data_;
  HullSimplex<Real> simplex_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
