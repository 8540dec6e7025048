// The gauge of an implicit set: the least height of a point that has the given state.
#pragma once

#include "runtime/common/row.hpp"
#include "runtime/oracles/implicit_pricing.hpp"
#include "runtime/oracles/updated_qr.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// That linear program is degenerate, so the solver takes its solution of least norm: the unknowns
/// (open states, hidden variables, gauge) that are nearest to a point far down the gauge's axis
/// (Mangasarian, 1984). It uses the dual active-set method of Goldfarb and Idnani (1983).
///
/// The solution and the multipliers are only ever moved, never worked out anew. So their rounding
/// acts as a slight change of the cost, and cannot make the method cycle.
///
/// A new state only moves the right-hand sides, so each call goes on from the last one's active
/// facets. A pivot costs about ten times the square of the unknowns, and one pricing.
template <class Real>
class ImplicitSolver {
 public:
  ImplicitSolver(const ImplicitData<Real>& data, const Array<Real>& weights, Arena<Real>& arena,
                 int* budget)
      : data_(data),
        budget_(budget),
        unknowns_(weights.size > 0 ? data.width - data.closed + 1 : 0),
        memory_(arena.ints(kMemorySize)),
        active_(arena.ints(unknowns_ + 1)),
        qr_{arena.reals((unknowns_ + 1) * padded(unknowns_)),
            arena.reals(Qr::triangle(unknowns_ + 1)), padded(unknowns_), 0, padded(unknowns_)},
        bounds_(arena.reals(unknowns_ + 1)),
        multipliers_(arena.reals(unknowns_ + 1)),
        coordinates_(arena.reals(unknowns_ + 1)),
        change_(arena.reals(unknowns_ + 1)),
        state_(arena.reals(data.sources.size)),
        point_(arena.reals(data.closed + padded(unknowns_))),
        work_(arena.reals(1)),
        pricing_(data, weights, arena) {}

  void reset() {
    fill(memory_, kMemorySize, 0);
    *work_ = 0;
    pricing_.reset();
  }

  /// As `separate` in oracle.hpp. A negative level asks for the gauge: the answer is then `inside`
  /// once it is found, and `facet` is not used.
  Side solve(const Real* y, Real level, Real* facet, Real* z) {
    take_state(y);
    Side side = Side::inside;
    if (size_ > 0) {
      qr_.count = memory_[kActive];
      pricing_.begin(point_);
      side = iterate(y, level / size_, facet);
      memory_[kActive] = qr_.count;
    }
    for (int j = 0; j < data_.width && z != nullptr; ++j) z[j] = size_ > 0 ? size_ * point_[j] : 0;
    return side;
  }

  /// After a solve for the gauge.
  Real gauge() const { return size_ > 0 ? size_ * larger(height(), Real{0}) : 0; }

  /// The multiply-adds of all solves so far.
  Real work() const { return *work_; }

 private:
  using Qr = UpdatedQr<Real>;
  enum Memory { kActive, kUpdates, kMemorySize };

  static constexpr bool kSingle = sizeof(Real) == sizeof(float);
  /// The gauge is too high by at most the solution's squared norm over this.
  static constexpr Real kFar = static_cast<Real>(kSingle ? 3e7 : 1e15);
  /// A solution up to this size is near enough for its multipliers to make a facet.
  static constexpr Real kNear = 100;
  static constexpr Real kTolerance = static_cast<Real>(kSingle ? 3e-7 : 1e-14);
  static constexpr int kRefactorAfter = kSingle ? 256 : 2048;
  static constexpr int kNoConstraint = -1;

  /// Ids below kNoConstraint keep an open state's entry at or below that state.
  static constexpr int id_of_open(int entry) { return -2 - entry; }

  Real* solution() const { return point_ + data_.closed; }
  Real height() const { return point_[data_.width]; }

  /// Scales the state to a size of 1. An open state far inside does not count.
  void take_state(const Real* y) {
    size_ = 0;
    for (int i = 0; i < data_.sources.size; ++i) {
      state_[i] = data_.gains[i] * y[data_.sources[i]];
      size_ = larger(i < data_.closed ? magnitude(state_[i]) : -state_[i], size_);
    }
    for (int i = 0; i < data_.sources.size && size_ > 0; ++i) {
      state_[i] = smaller(state_[i] / size_, data_.open_cap);
    }
    copy<Real>(state_, data_.closed, point_);
  }

  Side iterate(const Real* y, Real level, Real* facet) {
    if (qr_.count == 0 || memory_[kUpdates] > kRefactorAfter) refactor();
    for (int k = 0; k < qr_.count; ++k) bounds_[k] = bound_of(active_[k]);
    settle(qr_.count);
    for (int pivots = 0; pivots < data_.pivot_bound; ++pivots) {
      *work_ += static_cast<Real>(pricing_.take_work() + 5 * unknowns_ * (unknowns_ + 40));
      if (!all_finite(solution(), unknowns_)) break;
      // Rounding can make facets that meet in one point displace each other without end.
      const int rounds = pivots / (2 * unknowns_);
      const auto leniency = static_cast<Real>(1 + rounds);
      const Real size = larger(largest_magnitude(solution(), unknowns_ - 1), height());
      const Real tolerance = kTolerance * leniency * leniency * (8 + size);
      const Real ceiling = larger(height() + tolerance, level);
      int id = broken_open_state(tolerance);
      if (id == kNoConstraint) id = pricing_.search_shortlist(point_, ceiling);
      // The facet of a shortlist that holds is deep enough, and saves a pass over all rows.
      if (id == kNoConstraint && level >= 0 && height() > level && size <= kNear &&
          write_facet(y, facet) > level * size_)
        return Side::outside;
      if (id == kNoConstraint && pricing_.refill_shortlist(point_, ceiling))
        id = pricing_.search_shortlist(point_, ceiling);
      if (id == kNoConstraint || is_active(id)) return conclude(y, level, tolerance, facet);
      if (!spend(budget_)) return Side::unknown;
      if (!add(id)) break;
    }
    qr_.count = 0;
    memory_[kUpdates] = 0;
    return Side::unknown;
  }

  /// Where the tie-break has raised the gauge, the facet moves in by as much.
  Side conclude(const Real* y, Real level, Real tolerance, Real* facet) {
    if (level < 0 || height() <= level + tolerance) return Side::inside;
    const Real reached = write_facet(y, facet);
    if (!(reached > gauge() / 2)) return Side::unknown;
    for (int i = 0; i < data_.states; ++i) facet[i] *= gauge() / reached;
    return Side::outside;
  }

  bool is_active(int id) const {
    for (int k = 0; k < qr_.count; ++k) {
      if (active_[k] == id) return true;
    }
    return false;
  }

  int broken_open_state(Real tolerance) const {
    for (int i = data_.closed; i < data_.sources.size; ++i) {
      if (point_[i] > state_[i] + tolerance && !is_active(id_of_open(i))) return id_of_open(i);
    }
    return kNoConstraint;
  }

  /// A constraint reads normal . solution <= bound.
  Real bound_of(int id) const {
    if (id < 0) return state_[id_of_open(id)];
    Real factor = 0;
    const Real* entries = pricing_.entries(id, factor);
    Real sum = 0;
    for (int j = 0; j < data_.closed; ++j) sum += entries[j * kBlockRows] * state_[j];
    return -factor * sum;
  }

  void append_normal(int id) {
    Real* normal = qr_.q_column(qr_.count);
    fill<Real>(normal, qr_.stride, 0);
    if (id < 0) {
      normal[id_of_open(id) - data_.closed] = 1;
    } else {
      Real factor = 0;
      const Real* entries = pricing_.entries(id, factor) + data_.closed * kBlockRows;
      for (int j = 0; j + 1 < unknowns_; ++j) normal[j] = factor * entries[j * kBlockRows];
      normal[unknowns_ - 1] = -1;
    }
    qr_.append(qr_.stride);
  }

  /// Starts from the far point again, with the same active constraints.
  void refactor() {
    fill<Real>(solution(), qr_.stride, 0);
    solution()[unknowns_ - 1] = -kFar;
    fill<Real>(multipliers_, qr_.count, 0);
    const int count = qr_.count;
    for (qr_.count = 0; qr_.count < count;) {
      append_normal(active_[qr_.count]);
      if (!is_dependent(qr_.count - 1)) continue;
      --qr_.count;
      break;
    }
    memory_[kUpdates] = 0;
    *work_ += static_cast<Real>(2 * count * count * unknowns_);
  }

  bool is_dependent(int k) const {
    return k == unknowns_ || !(qr_.r_column(k)[k] > Scalar<Real>::kEpsilon);
  }

  /// False when the constraint contradicts the active ones, which only rounding can bring about.
  bool add(int id) {
    const int last = qr_.count;
    active_[last] = id;
    bounds_[last] = bound_of(id);
    multipliers_[last] = 0;
    append_normal(id);
    ++memory_[kUpdates];
    if (is_dependent(last) && !exchange_dependent(last)) return false;
    settle(qr_.count - 1);
    return true;
  }

  /// Shifts weight onto the last constraint from those that make it, until one of them has none.
  bool exchange_dependent(int last) {
    copy<Real>(qr_.r_column(last), last, change_);
    qr_.solve(change_, last);
    const Real noise = 8 * Scalar<Real>::kEpsilon * largest_magnitude<Real>(change_, last);
    int leaving = kNoConstraint;
    Real length = infinity<Real>();
    for (int k = 0; k < last; ++k) {
      if (!(change_[k] > noise && multipliers_[k] < length * change_[k])) continue;
      leaving = k;
      length = multipliers_[k] / change_[k];
    }
    if (leaving == kNoConstraint) return false;
    for (int k = 0; k < last; ++k)
      multipliers_[k] = larger(multipliers_[k] - length * change_[k], Real{0});
    multipliers_[last] = length;
    remove(leaving);
    return true;
  }

  /// Moves the solution onto all active constraints. Any of the first `droppable` whose multiplier
  /// reaches 0 on the way leaves. A long move misses by its own rounding, so another follows.
  void settle(int droppable) {
    for (int corrections = 0; corrections < 4;) {
      copy<Real>(bounds_, qr_.count, coordinates_);
      qr_.solve_transposed(coordinates_);
      for (int k = 0; k < qr_.count; ++k) {
        coordinates_[k] -= Qr::inner(qr_.q_column(k), solution(), qr_.stride);
        change_[k] = -coordinates_[k];
      }
      qr_.solve(change_, qr_.count);
      int leaving = kNoConstraint;
      Real share = 1;
      for (int k = 0; k < droppable; ++k) {
        if (!(change_[k] < 0 && multipliers_[k] < -share * change_[k])) continue;
        leaving = k;
        share = multipliers_[k] / -change_[k];
      }
      for (int k = 0; k < qr_.count; ++k) {
        multipliers_[k] = larger(multipliers_[k] + share * change_[k], Real{0});
        coordinates_[k] *= share;
      }
      qr_.add_combination(solution(), coordinates_);
      if (leaving != kNoConstraint) {
        remove(leaving);
        --droppable;
        continue;
      }
      const Real size = 1 + largest_magnitude(solution(), unknowns_);
      if (!(largest_magnitude<Real>(coordinates_, qr_.count) > 2 * size)) return;
      ++corrections;
    }
  }

  void remove(int position) {
    qr_.remove(position, coordinates_);
    for (int k = position; k < qr_.count; ++k) {
      active_[k] = active_[k + 1];
      bounds_[k] = bounds_[k + 1];
      multipliers_[k] = multipliers_[k + 1];
    }
    ++memory_[kUpdates];
    *work_ += static_cast<Real>(3 * unknowns_ * (unknowns_ + 40));
  }

  /// The mix of the active facets in which the unknowns cancel. Returns its height at y.
  Real write_facet(const Real* y, Real* facet) {
    Real total = 0;
    for (int k = 0; k < qr_.count; ++k) total += active_[k] >= 0 ? multipliers_[k] : 0;
    fill<Real>(facet, data_.states, 0);
    for (int k = 0; k < qr_.count; ++k) {
      const Real weight = multipliers_[k] / total;
      if (active_[k] < 0) {
        const int i = id_of_open(active_[k]);
        if (state_[i] < data_.open_cap) facet[data_.sources[i]] = -weight * data_.gains[i];
        continue;
      }
      Real factor = 0;
      const Real* entries = pricing_.entries(active_[k], factor);
      for (int j = 0; j < data_.closed; ++j)
        facet[data_.sources[j]] += weight * factor * entries[j * kBlockRows] * data_.gains[j];
    }
    return dot<Real>(facet, y, data_.states);
  }

  const ImplicitData<Real>& data_;
  int* budget_;
  int unknowns_;
  int* memory_;
  int* active_;
  Qr qr_;  ///< Of the active normals.
  Real* bounds_;
  Real* multipliers_;
  Real* coordinates_;  ///< Of a move of the solution, in the basis Q.
  Real* change_;       ///< Of the multipliers.
  Real* state_;        ///< As entries of a point, over `size_`.
  Real* point_;        ///< Likewise. The gauge follows its last entry.
  Real* work_;
  Real size_ = 0;
  ImplicitPricing<Real> pricing_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
