#pragma once

#include "runtime/qp/conjugate_basis.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The dual active-set method of Goldfarb and Idnani (1983) for
///
///     minimise (v - request)' G (v - request) / 2 + price * rise   subject to the rows added so far,
///
/// where the rows of the barrier may all be exceeded by rise >= 0. The price is an exact penalty: the
/// rise stays 0 unless rows conflict, and is then as small as it can be, up to cost / price. So a
/// conflict needs no second solve. The rise is one more variable, stored last and negated; a square
/// in its cost makes the program strictly convex.
///
/// The point and the multipliers are only moved, so their rounding acts as a change of the cost and
/// cannot make the method cycle. `polish` removes it at the end. Each row that enters or leaves costs
/// O(V^2), or O(V^3) where the basis must be built anew. `V` is the number of variables, or 0.
template <class Real, int V>
class DualActiveSet {
 public:
  SETCBF_INLINE DualActiveSet(const FilterData<Real>& data, Arena<Real>& arena)
      : tuning_(data.tuning),
        bounds_(2 * data.plant.inputs),
        basis_(data.tuning, arena),
        request_(arena, width()),
        point_(arena, width()),
        gradient_(arena, width()),
        offset_(arena, width()),
        multipliers_(arena, width()),
        rows_(arena, (width() + 1) * (width() + kAttributes)),
        tags_(arena, 2 * (width() + 1)) {}

  Real* request() { return request_; }
  const Real* point() const { return point_; }
  Real rise() const { return larger(-point_[size()], Real{0}); }

  /// Forgets all rows, and returns to the request. Unless `priced`, nothing can rise.
  SETCBF_INLINE void restart(bool priced) {
    started_ = inexact_ = false;
    priced_ = priced;
    request_[size()] = 0;
    basis_.assign(point_, request_);
  }

  /// Where the caller writes the normal of the row that it adds next.
  SETCBF_INLINE Real* next_normal() { return normal(entering()); }

  /// Moves to the nearest point that also meets a violated row, whose normal is `next_normal()`.
  /// Each row that leaves on the way counts as an iteration. False when no point meets the active
  /// rows and this one: then the weights of the `rows()` show why.
  SETCBF_INLINE bool add(const Row<Real>& row, int& iterations) {
    if (!started_) start();
    take(row);
    Real multiplier = 0;
    Real longest = 0;
    for (bool dropped = false;; dropped = true, ++iterations) {
      Real gain = 0;
      const int pivot = basis_.pivot(normal_size_, gain);
      Real step = pivot >= 0 ? excess(entering()) / gain : infinity<Real>();
      const int leaving = first_to_leave(step);
      if (pivot < 0 && leaving < 0) return conflict();
      basis_.add_multiple(multipliers_, -step, &basis_.product(0));
      multiplier += step;
      Real length = 0;
      if (pivot >= 0) {
        const Real* way = basis_.cheapest_move(gain);
        basis_.add_multiple(point_, -step * gain, way);
        length = basis_.length(way);
        longest = larger(magnitude(step * gain) * length, longest);
      }
      if (leaving >= 0) {
        inexact_ = inexact_ || careful_ || id(leaving) == kFloor;
        basis_.release(leaving);
        continue;
      }
      basis_.occupy(pivot, gain);
      multipliers_[pivot] = multiplier;
      enter(pivot);
      const bool spoilt = dropped && grown_;
      grown_ = !spoilt && (grown_ || normal_size_ * length > kMostGrowth);
      if (spoilt) rebuild();
      if (spoilt || longest > kLongMove) settle();
      return true;
    }
  }

  /// Works the point and the multipliers out from the rows, where sums that cancelled have spoilt
  /// them. Rows whose multipliers are then negative leave. False when there was no need.
  SETCBF_INLINE bool polish(int& iterations) {
    if (!inexact_) return false;
    inexact_ = false;
    refine(iterations);
    return true;
  }

  /// The slots, and last the row of a failed `add`.
  int rows() const { return width() + 1; }

  Row<Real> row(int k) {
    return {normal(k), attributes(k)[kConstant], attributes(k)[kRhs], priority(k), id(k)};
  }

  /// After a failed `add`, the normals times these weights, which are at least 0, add up to 0. A row
  /// without weight has no content.
  Real weight(int k) { return k < width() ? larger(-basis_.product(k), Real{0}) : 1; }

  /// Writes the ids of at most V active rows, and kNoRow after them.
  SETCBF_INLINE void write_ids(int* ids) {
    int count = 0;
    for (int slot = 0; started_ && slot < width() && count < size(); ++slot) {
      if (holds(slot) && id(slot) != kFloor) ids[count++] = id(slot);
    }
    while (count < size()) ids[count++] = kNoRow;
  }

 private:
  enum Attribute { kConstant, kRhs, kAttributes };
  static constexpr int kWidth = V == 0 ? 0 : V + 1;
  using Basis = ConjugateBasis<Real, kWidth>;

  static constexpr int kFloor = kNoBudget;  ///< The id of rise >= 0.
  static constexpr bool kSingle = sizeof(Real) == sizeof(float);
  /// A pivot that is worse conditioned leaves errors that count once it has been undone.
  static constexpr Real kMostGrowth = kSingle ? 1000 : 10000;
  /// A longer move misses its rows by more than the tolerance.
  static constexpr Real kLongMove = kSingle ? 4 : 32;
  static constexpr int kMostSweeps = 8;

  SETCBF_INLINE int width() const { return basis_.size(); }
  SETCBF_INLINE int size() const { return width() - 1; }
  SETCBF_INLINE int entering() const { return width(); }
  SETCBF_INLINE Real* normal(int slot) { return rows_ + slot * (width() + kAttributes); }
  SETCBF_INLINE Real* attributes(int slot) { return normal(slot) + width(); }
  SETCBF_INLINE int& id(int slot) { return tags_[2 * slot]; }
  SETCBF_INLINE int& priority(int slot) { return tags_[2 * slot + 1]; }
  SETCBF_INLINE bool holds(int slot) const { return !(basis_.softness(slot) > 0); }

  /// The variable that a row bounds, or -1.
  SETCBF_INLINE int axis(int slot) {
    return id(slot) == kFloor ? size() : id(slot) >= 0 && id(slot) < bounds_ ? id(slot) / 2 : -1;
  }

  SETCBF_INLINE Real excess(int slot) {
    return attributes(slot)[kConstant] - attributes(slot)[kRhs] +
           basis_.inner(normal(slot), point_);
  }

  SETCBF_INLINE void start() {
    started_ = true;
    grown_ = false;
    const Real distance = largest_magnitude<Real>(request_, size());
    careful_ = !tuning_.even_metric || distance > kLongMove;
    basis_.reset(true);
    SETCBF_UNROLL
    for (int i = 0, end = width(); i < end; ++i) multipliers_[i] = normal(size())[i] = 0;
    normal(size())[size()] = 1;
    attributes(size())[kConstant] = attributes(size())[kRhs] = 0;
    id(size()) = kFloor;
    priority(size()) = kHard;
    if (priced_) request_[size()] = tuning_.price * (1 + distance);
    multipliers_[size()] =
        priced_ ? request_[size()] * tuning_.cost[tuning_.cost.size - 1] : infinity<Real>();
  }

  SETCBF_INLINE void take(const Row<Real>& row) {
    attributes(entering())[kConstant] = row.constant;
    attributes(entering())[kRhs] = row.rhs;
    id(entering()) = row.id;
    priority(entering()) = row.priority;
    next_normal()[size()] = priced_ && row.priority == kBarrier ? 1 : 0;
    const int variable = axis(entering());
    if (variable >= 0) {
      normal_size_ = 1;
      basis_.multiply_axis(variable, next_normal()[variable]);
    } else {
      normal_size_ = larger(basis_.length(next_normal()), Real{1});
      basis_.multiply(next_normal());
    }
  }

  /// The row whose multiplier reaches 0 first, if that is before this step, which it then shortens.
  SETCBF_INLINE int first_to_leave(Real& step) {
    for (;;) {
      int leaving = -1;
      Real least = step;
      SETCBF_UNROLL
      for (int slot = 0, end = width(); slot < end; ++slot) {
        const Real product = basis_.product(slot);
        if (!(multipliers_[slot] < least * product && product > 0 && holds(slot))) continue;
        leaving = slot;
        least = larger(multipliers_[slot], Real{0}) / product;
      }
      if (leaving < 0 || !basis_.is_noise(leaving, normal_size_)) {
        step = least;
        return leaving;
      }
      basis_.product(leaving) = 0;
    }
  }

  SETCBF_APART bool conflict() {
    for (int slot = 0; slot < width(); ++slot) {
      if (!holds(slot) || id(slot) == kFloor || basis_.is_noise(slot, normal_size_))
        basis_.product(slot) = 0;
    }
    return false;
  }

  /// Stores the entering row in the slot that the basis gave it.
  SETCBF_INLINE void enter(int slot) {
    basis_.assign(normal(slot), next_normal());
    attributes(slot)[kConstant] = attributes(entering())[kConstant];
    attributes(slot)[kRhs] = attributes(entering())[kRhs];
    id(slot) = id(entering());
    priority(slot) = priority(entering());
    pin(slot);
  }

  SETCBF_INLINE void pin(int slot) {
    const int variable = axis(slot);
    if (variable >= 0) basis_.pin(slot, variable, normal(slot)[variable]);
  }

  /// Works the basis out from its rows alone, the bounds first. `offset_` marks those still to come.
  /// A row that rounding has made dependent stays out.
  SETCBF_APART void rebuild() {
    for (int slot = 0; slot < width(); ++slot) offset_[slot] = holds(slot) ? 1 : 0;
    basis_.reset(false);
    for (int turn = 0; turn < 2 * width(); ++turn) {
      const int slot = turn % width();
      if (offset_[slot] == 0 || (turn < width() && axis(slot) < 0)) continue;
      offset_[slot] = 0;
      const Real normal_size = larger(basis_.length(normal(slot)), Real{1});
      basis_.multiply(normal(slot));
      Real gain = 0;
      const int pivot = basis_.pivot(normal_size, gain);
      inexact_ = inexact_ || pivot < 0;
      if (pivot < 0) continue;
      const Real growth = normal_size * basis_.length(basis_.cheapest_move(gain));
      grown_ = grown_ || growth > kMostGrowth;
      basis_.occupy(pivot, gain);
      basis_.swap(pivot, slot);
      pin(slot);
    }
  }

  /// Puts the point on its rows, by iterative refinement.
  SETCBF_APART void settle() {
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      typename Basis::Local offset(offset_);
      SETCBF_UNROLL
      for (int i = 0, end = width(); i < end; ++i) offset[i] = 0;
      for (int slot = 0; slot < width(); ++slot) {
        if (holds(slot)) basis_.add_multiple(offset, -excess(slot), basis_.direction(slot));
      }
      basis_.add_multiple(point_, 1, offset);
      // The rounding of a great rise is no move.
      offset[size()] = 0;
      if (!(basis_.length(offset) > kLongMove)) return;
    }
  }

  SETCBF_APART void refine(int& iterations) {
    for (int sweeps = 0; sweeps < kMostSweeps;) {
      settle();
      Real moved = 0;
      const int leaving = descend(moved);
      if (moved > kLongMove) {
        ++sweeps;
      } else if (leaving >= 0) {
        basis_.release(leaving);
        ++iterations;
      } else {
        return;
      }
    }
  }

  /// Takes the best free move, and sets the multipliers. Returns a row that is to leave, or -1.
  SETCBF_INLINE int descend(Real& moved) {
    typename Basis::Local offset(offset_);
    typename Basis::Local gradient(gradient_);
    SETCBF_UNROLL
    for (int i = 0, end = width(); i < end; ++i) offset[i] = point_[i] - request_[i];
    basis_.weigh(offset, gradient);
    int leaving = -1;
    for (int slot = 0; slot < width(); ++slot) {
      Real* way = basis_.direction(slot);
      const Real length = basis_.length(way);
      // The price would turn the rounding of this entry into a wish to move.
      if (magnitude(way[size()]) <= Scalar<Real>::kDependent / 4 * length) way[size()] = 0;
      const Real slope = basis_.inner(gradient, way);
      if (!holds(slot)) {
        basis_.add_multiple(point_, -slope * basis_.softness(slot), way);
        moved += magnitude(slope) * basis_.softness(slot) * length;
      } else if (priced_ || id(slot) != kFloor) {
        multipliers_[slot] = larger(-slope, Real{0});
        if (slope > 0 && leaving < 0 && slope > rounding_of(gradient, way)) leaving = slot;
      }
    }
    return leaving;
  }

  SETCBF_INLINE Real rounding_of(const Real* a, const Real* b) const {
    Real sum = 0;
    SETCBF_UNROLL
    for (int i = 0, end = width(); i < end; ++i) sum += magnitude(a[i] * b[i]);
    return 16 * Scalar<Real>::kEpsilon * sum;
  }

  const TuningData<Real>& tuning_;
  int bounds_;  ///< The ids from 0 up to this are those of bounds.
  Basis basis_;
  bool started_ = false;
  bool priced_ = false;
  bool careful_ = false;  ///< Multipliers may differ so in size that they cancel.
  bool inexact_ = false;  ///< They have.
  bool grown_ = false;
  Real normal_size_ = 0;  ///< Of the entering row, and at least 1.
  Scratch<Real, kWidth> request_;
  Scratch<Real, kWidth> point_;
  Scratch<Real, kWidth> gradient_;
  Scratch<Real, kWidth> offset_;
  Scratch<Real, kWidth> multipliers_;
  Scratch<Real, V == 0 ? 0 : (kWidth + 1) * (kWidth + kAttributes)> rows_;
  Scratch<int, V == 0 ? 0 : 2 * (kWidth + 1)> tags_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
