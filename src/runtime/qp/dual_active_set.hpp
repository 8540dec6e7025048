#pragma once

#include "runtime/qp/conjugate_basis.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The dual active-set method of Goldfarb and Idnani (1983) for
///
///     minimise (v - request)' G (v - request) / 2 + price * rise   subject to the rows added so
///     far,
///
/// where the rows of the barrier may all be exceeded by rise >= 0. The price is an exact penalty:
/// the rise stays 0 unless rows conflict, and is then as small as it can be, up to cost / price. So
/// a conflict needs no second solve. The rise is one more variable, stored last and negated; a
/// square in its cost makes the program strictly convex.
///
/// Where sums have cancelled on the way, `polish` removes their rounding at the end. Each row that
/// enters or leaves costs O(V^2), or O(V^3) where the basis must be built anew. `V` is the number
/// of variables, or 0.
template <class Real, int V>
class DualActiveSet {
 public:
  SETCBF_INLINE DualActiveSet(const FilterData<Real>& data, Arena<Real>& arena)
      : tuning_(data.tuning),
        bounds_(2 * data.plant.inputs),
        basis_(data.tuning.variables + 1, data.tuning.cost, arena),
        request_(arena, width()),
        point_(arena, width()),
        gradient_(arena, width()),
        offset_(arena, width()),
        weights_(arena, padded(width())),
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
    basis_.each_variable([&](int i) SETCBF_LAMBDA { point_[i] = request_[i]; });
  }

  /// Whether `clamp` may follow `restart`. Then slot j starts with the axis of variable j.
  SETCBF_INLINE bool is_separable() const { return tuning_.cost.size == width(); }

  /// Like `add` for a bound, while all other rows are bounds on other variables. That needs no
  /// pivot.
  SETCBF_INLINE void clamp(int variable, Real sign, Real rhs) {
    if (!started_) start();
    fill<Real>(normal(variable), width(), 0);
    normal(variable)[variable] = basis_.directions().at(variable, variable) = sign;
    attributes(variable)[kConstant] = 0;
    attributes(variable)[kRhs] = rhs;
    id(variable) = 2 * variable + (sign > 0 ? 0 : 1);
    priority(variable) = kHard;
    basis_.multipliers()[variable] = (sign * point_[variable] - rhs) * tuning_.cost[variable];
    basis_.hold(variable);
    point_[variable] = sign * rhs;
  }

  /// Where the caller writes the normal of the row that it adds next.
  SETCBF_INLINE Real* next_normal() { return normal(entering()); }

  /// Moves to the nearest point that also meets a violated row, whose normal is `next_normal()`.
  /// Each row that leaves on the way counts as an iteration. False when no point meets the active
  /// rows and this one: then the weights of the `rows()` show why.
  SETCBF_INLINE bool add(const Row<Real>& row, int& iterations) {
    if (!started_) start();
    take(row);
    bool dropped = false;
    const auto pivot = basis_.add(
        point_, noise_, [&] { return excess(entering()); },
        [&](int slot) {
          inexact_ = inexact_ || careful_ || id(slot) == kFloor;
          dropped = true;
          ++iterations;
        });
    if (pivot.slot < 0) return conflict();
    enter(pivot.slot);
    const bool spoilt = dropped && grown_;
    grown_ = !spoilt && (grown_ || noise_ * pivot.length > kMostGrowth);
    if (spoilt) rebuild();
    if (spoilt || pivot.moved > kLongMove) settle();
    return true;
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

  /// After a failed `add`, the normals times these weights, which are at least 0, add up to 0. A
  /// row without weight has no content.
  Real weight(int k) { return k < width() ? larger(-basis_.products()[k], Real{0}) : 1; }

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
  static constexpr Real kMostGrowth = Scalar<Real>::kDependent * (kSingle ? 1000 : 10000);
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
  SETCBF_INLINE bool holds(int slot) const { return basis_.holds(slot); }

  /// The variable that a row bounds, or -1.
  SETCBF_INLINE int axis(int slot) {
    return id(slot) == kFloor ? size() : id(slot) >= 0 && id(slot) < bounds_ ? id(slot) / 2 : -1;
  }

  SETCBF_INLINE Real excess(int slot) {
    Real sum = attributes(slot)[kConstant] - attributes(slot)[kRhs];
    basis_.each_variable([&](int i) SETCBF_LAMBDA { sum += normal(slot)[i] * point_[i]; });
    return sum;
  }

  SETCBF_INLINE void start() {
    started_ = true;
    grown_ = false;
    const Real distance = largest_magnitude<Real>(request_, size());
    careful_ = !tuning_.even_metric || distance > kLongMove;
    basis_.reset(tuning_.directions.data, tuning_.softness.data);
    basis_.clear_multipliers();
    basis_.hold(size());
    fill<Real>(normal(size()), size(), 0);
    normal(size())[size()] = 1;
    attributes(size())[kConstant] = attributes(size())[kRhs] = 0;
    id(size()) = kFloor;
    priority(size()) = kHard;
    if (priced_) request_[size()] = tuning_.price * (1 + distance);
    basis_.multipliers()[size()] =
        priced_ ? request_[size()] * tuning_.cost[tuning_.cost.size - 1] : infinity<Real>();
  }

  SETCBF_INLINE void take(const Row<Real>& row) {
    attributes(entering())[kConstant] = row.constant;
    attributes(entering())[kRhs] = row.rhs;
    id(entering()) = row.id;
    priority(entering()) = row.priority;
    next_normal()[size()] = priced_ && row.priority == kBarrier ? 1 : 0;
    multiply(entering());
  }

  /// Writes the products of a row, and how large their rounding is.
  SETCBF_INLINE void multiply(int slot) {
    using S = Simd<Real>;
    const auto directions = basis_.directions();
    const int variable = axis(slot);
    if (variable >= 0) {
      noise_ = Scalar<Real>::kDependent;
      const Real sign = normal(slot)[variable];
      directions.each_pack([&](int at) SETCBF_LAMBDA {
        S::store(basis_.products() + at, sign * S::load(&directions.at(variable, at)));
      });
    } else {
      Real length = 0;
      basis_.each_variable([&](int i) SETCBF_LAMBDA { length += magnitude(normal(slot)[i]); });
      noise_ = Scalar<Real>::kDependent * larger(length, Real{1});
      directions.multiply(normal(slot), basis_.products());
    }
  }

  static SETCBF_INLINE Real length(const Real* vector, int size) {
    Real sum = 0;
    for (int i = 0; i < size; ++i) sum += magnitude(vector[i]);
    return sum;
  }

  SETCBF_APART bool conflict() {
    for (int slot = 0; slot < width(); ++slot) {
      if (!holds(slot) || id(slot) == kFloor || basis_.is_noise(slot, noise_))
        basis_.products()[slot] = 0;
    }
    return false;
  }

  /// Stores the entering row in the slot that the basis gave it.
  SETCBF_INLINE void enter(int slot) {
    basis_.each_variable([&](int i) SETCBF_LAMBDA { normal(slot)[i] = next_normal()[i]; });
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

  /// Works the basis out from its rows alone, the bounds first. `offset_` marks those still to
  /// come. A row that rounding has made dependent stays out.
  SETCBF_APART void rebuild() {
    for (int slot = 0; slot < width(); ++slot) offset_[slot] = holds(slot) ? 1 : 0;
    basis_.reset(tuning_.directions.data, tuning_.softness.data);
    for (int turn = 0; turn < 2 * width(); ++turn) {
      const int slot = turn % width();
      if (offset_[slot] == 0 || (turn < width() && axis(slot) < 0)) continue;
      offset_[slot] = 0;
      multiply(slot);
      if (!basis_.put(slot, noise_)) {
        inexact_ = true;
        continue;
      }
      grown_ = grown_ || noise_ * basis_.directions().length(slot) > kMostGrowth;
      pin(slot);
    }
  }

  /// Moves the point by `weights_` of the directions, and returns how far. The rounding of a great
  /// rise is no move.
  SETCBF_INLINE Real move() {
    basis_.directions().combine(weights_, offset_);
    basis_.each_variable([&](int i) SETCBF_LAMBDA { point_[i] += offset_[i]; });
    return length(offset_, size());
  }

  /// Puts the point on its rows, by iterative refinement.
  SETCBF_APART void settle() {
    fill<Real>(weights_ + width(), basis_.directions().stride() - width(), 0);
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      basis_.each_variable([&](int slot)
                               SETCBF_LAMBDA { weights_[slot] = holds(slot) ? -excess(slot) : 0; });
      if (!(move() > kLongMove)) return;
    }
  }

  SETCBF_APART void refine(int& iterations) {
    for (int sweeps = 0; sweeps < kMostSweeps;) {
      settle();
      const int leaving = write_multipliers();
      if (move() > kLongMove) {
        ++sweeps;
      } else if (leaving >= 0) {
        basis_.release(leaving);
        ++iterations;
      } else {
        return;
      }
    }
  }

  /// Also writes the weights of the best free move. Returns a row that is to leave, or -1.
  SETCBF_INLINE int write_multipliers() {
    const auto directions = basis_.directions();
    for (int i = 0; i < width(); ++i) offset_[i] = point_[i] - request_[i];
    basis_.weigh(offset_, gradient_);
    for (int slot = 0; slot < width(); ++slot) {
      // The price would turn the rounding of this entry into a wish to move.
      Real& rate = directions.at(size(), slot);
      if (magnitude(rate) <= Scalar<Real>::kDependent / 4 * directions.length(slot)) rate = 0;
    }
    directions.multiply(gradient_, basis_.products());
    int leaving = -1;
    for (int slot = 0; slot < width(); ++slot) {
      const Real slope = basis_.products()[slot];
      weights_[slot] = -slope * basis_.softness(slot);
      if (!holds(slot) || (!priced_ && id(slot) == kFloor)) continue;
      basis_.multipliers()[slot] = larger(-slope, Real{0});
      if (slope > 0 && leaving < 0 && slope > rounding_of_slope(slot)) leaving = slot;
    }
    return leaving;
  }

  Real rounding_of_slope(int slot) {
    Real sum = 0;
    for (int i = 0; i < width(); ++i)
      sum += magnitude(gradient_[i] * basis_.directions().at(i, slot));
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
  Real noise_ = 0;  ///< As for ConjugateBasis::add, of the row that was multiplied last.
  Scratch<Real, kWidth> request_;
  Scratch<Real, kWidth> point_;
  Scratch<Real, kWidth> gradient_;
  Scratch<Real, kWidth> offset_;
  Scratch<Real, Basis::Table::kStride> weights_;  ///< Of the directions in a move.
  Scratch<Real, V == 0 ? 0 : (kWidth + 1) * (kWidth + kAttributes)> rows_;
  Scratch<int, V == 0 ? 0 : 2 * (kWidth + 1)> tags_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
