// What the simplex methods for zonotopes and hulls share: a basis, and the rule for an answer.
#pragma once

#include "runtime/common/row.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// For a set in preconditioned coordinates, where it is about a unit ball, and a point of size 1.
template <class Real>
struct SimplexTolerance {
  static constexpr bool kSingle = sizeof(Real) == sizeof(float);
  /// A bound that is broken by less than this holds.
  static constexpr Real kNoise = (kSingle ? 2 : 8) * Scalar<Real>::kEpsilon;
  /// A basis may enlarge that noise this much before a broken bound counts in spite of it.
  static constexpr Real kMostGain = kSingle ? 8 : 64;
  /// No smaller number is a pivot.
  static constexpr Real kPivot = static_cast<Real>(kSingle ? 2e-6 : 1e-12);
  /// Bounds on a gauge that agree to this share of it are exact.
  static constexpr Real kExact = static_cast<Real>(kSingle ? 4e-6 : 5e-13);
  /// Where a fresh start does no better, this share must do. It is well within the margin.
  static constexpr Real kEnough = static_cast<Real>(kSingle ? 2e-5 : 1e-10);
};

/// The largest of `count` numbers, which are padded with smaller ones.
template <class Real>
SETCBF_INLINE Real largest_of(const Real* values, int count) {
  using S = Simd<Real>;
  auto top = S::load(values);
  for (int i = S::kLanes; i < count; i += S::kLanes) top = S::max(S::load(values + i), top);
  return S::largest(top);
}

/// The first position that reaches `value`, or else the last.
template <class Real>
SETCBF_INLINE int position_of(Real value, const Real* values, int count) {
  int position = 0;
  while (position + 1 < count && values[position] < value) ++position;
  return position;
}

/// Hands out the positions of scores from the largest down. It keeps the best of each short run,
/// so that taking one need not read them all.
template <class Real>
class Ranking {
 public:
  SETCBF_INLINE Ranking(int count, Arena<Real>& arena)
      : count_(count),
        runs_((count + kRun - 1) / kRun),
        scores_(arena.reals(runs_ * kRun)),
        bests_(arena.reals(padded(runs_))) {}

  void reset() {
    fill<Real>(scores_, runs_ * kRun, 0);
    fill<Real>(bests_, padded(runs_), 0);
  }

  /// Where the caller writes them, before `start`. Their padding must stay 0.
  Real* scores() { return scores_; }

  SETCBF_INLINE void start() {
    for (int run = 0; run < runs_; ++run)
      bests_[run] = largest_of<Real>(scores_ + run * kRun, kRun);
  }

  /// -1 when no positive score is left.
  SETCBF_INLINE int take() {
    Real best = 0;
    int run = 0;
    for (int other = 0; other < runs_; ++other) {
      run = bests_[other] > best ? other : run;
      best = larger(bests_[other], best);
    }
    if (!(best > 0)) return -1;
    Real* scores = scores_ + run * kRun;
    int position = 0;
    for (int i = 1; i < kRun; ++i) position = scores[i] == best ? i : position;
    scores[position] = 0;
    Real next = 0;
    for (int i = 0; i < kRun; ++i) next = larger(scores[i], next);
    bests_[run] = next;
    return smaller(run * kRun + position, count_ - 1);
  }

 private:
  static constexpr int kRun = 16;

  int count_;
  int runs_;
  Real* scores_;
  Real* bests_;
};

/// The dot product of two runs that are padded with zeros.
template <class Real>
SETCBF_INLINE Real padded_dot(const Real* a, const Real* b, int count) {
  using S = Simd<Real>;
  auto sums = S::all(0);
  for (int i = 0; i < count; i += S::kLanes) sums += S::load(a + i) * S::load(b + i);
  return S::sum(sums);
}

/// The explicit inverse of a simplex basis. Exchanging a column is a Gauss-Jordan step of size^2
/// multiply-adds.
template <class Real>
class BasisInverse {
 public:
  SETCBF_INLINE BasisInverse(int size, Arena<Real>& arena)
      : size_(size), stride_(padded(size)), columns_(arena.reals(size * stride_)) {}

  void set_diagonal(Real value) {
    fill<Real>(columns_, size_ * stride_, 0);
    for (int i = 0; i < size_; ++i) columns_[i * stride_ + i] = value;
  }

  /// The coordinates of a vector in the basis. `result` is padded.
  SETCBF_INLINE void solve(const Real* vector, Real* result) const {
    multiply<Real>(columns_, size_, vector, size_, result);
  }

  /// Row `slot` of the inverse: it gives 1 with that column of the basis, and 0 with the others.
  SETCBF_INLINE void row(int slot, Real factor, Real* result) const {
    for (int i = 0; i < size_; ++i) result[i] = factor * columns_[i * stride_ + slot];
  }

  /// The sum of the rows with these padded weights.
  SETCBF_INLINE void combine_rows(const Real* weights, Real* result) const {
    for (int i = 0; i < size_; ++i)
      result[i] = padded_dot<Real>(columns_ + i * stride_, weights, size_);
  }

  SETCBF_INLINE void squared_row_lengths(Real* result) const {
    for (int r = 0; r < size_; r += S::kLanes) {
      auto sum = S::all(0);
      for (int i = 0; i < size_; ++i) {
        const auto entries = S::load(columns_ + i * stride_ + r);
        sum += entries * entries;
      }
      S::store(result + r, sum);
    }
  }

  /// Puts the vector with these coordinates into `slot`.
  SETCBF_INLINE void exchange(int slot, const Real* coordinates) {
    const Real inverse = 1 / coordinates[slot];
    const int size = size_;
    Real* column = columns_;
    for (int i = 0; i < size; ++i, column += stride_) {
      const Real share = column[slot] * inverse;
      for (int r = 0; r < size; r += S::kLanes) {
        S::store(column + r, S::load(column + r) - S::load(coordinates + r) * share);
      }
      column[slot] = share;
    }
  }

  void scale_row(int slot, Real factor) {
    for (int i = 0; i < size_; ++i) columns_[i * stride_ + slot] *= factor;
  }

 private:
  using S = Simd<Real>;

  int size_;
  int stride_;
  Real* columns_;
};

/// Where a solve starts. Each later one is tried when the one before leaves the answer open.
enum class Start { warm, refactored, cold };

/// Bounds on a gauge. The lower one is that of a facet and the upper one that of a witness, both
/// worked out from the set's own numbers, so neither rests on the state of a basis.
template <class Real>
struct Bracket {
  Real lower;
  Real upper;
};

/// The gauge of a point, exactly or as far as comparing it with `level` needs. The value exceeds
/// the level only with a facet that reaches it, and is NaN when the solve fails or is cut off.
///
/// `simplex.solve(start, level)` takes the point from `simplex.point()`, and leaves the normal
/// behind its lower bound in `simplex.facet()`. A negative level asks for the gauge itself. The
/// simplex sees the point divided by `size`, which is 0 when there was no solve.
template <class Real, class Simplex>
SETCBF_INLINE Real settle_gauge(Simplex& simplex, int states, Real level, Real& size) {
  using Tolerance = SimplexTolerance<Real>;
  Real* point = simplex.point();
  const Real largest = largest_magnitude<Real>(point, states);
  size = 0;
  if (!is_finite(largest)) return not_a_number<Real>();
  if (!(largest > Scalar<Real>::kEpsilon / Scalar<Real>::kFarState)) return 0;
  size = largest;
  const Real shrink = 1 / size;
  for (int i = 0; i < states; ++i) point[i] *= shrink;

  Real upper = infinity<Real>();
  for (int attempt = 0; attempt < 3 && (attempt == 0 || simplex.may_start_again()); ++attempt) {
    const Bracket<Real> found = simplex.solve(static_cast<Start>(attempt), level * shrink);
    upper = smaller(found.upper * size, upper);
    // The simplex compared them before this rounding, and then found no lower bound.
    if (upper <= level || found.upper <= level * shrink) return smaller(upper, level);
    const Real lower = found.lower * size;
    if (level >= 0 && lower > level) return lower;
    const Real gap = attempt == 0 ? Tolerance::kExact : Tolerance::kEnough;
    if (upper - lower <= gap * lower) return lower;
  }
  return not_a_number<Real>();
}

/// A level below 0 counts as 0.
template <class Real>
SETCBF_INLINE Side side_of(Real gauge, Real level) {
  if (gauge <= larger(level, Real{0})) return Side::inside;
  return gauge > 0 ? Side::outside : Side::unknown;
}

/// Against cycling: after this many pivots in a row that gain nothing, choices are made at random.
constexpr int kMostDegeneratePivots = 12;

SETCBF_INLINE unsigned scrambled(int a, int b) {
  const unsigned mixed =
      (static_cast<unsigned>(a) * 2654435761U + static_cast<unsigned>(b)) * 2246822519U;
  return (mixed ^ (mixed >> 15U)) * 3266489917U >> 20U;
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
