// The gauge of an implicit set: the least height of a point that has the given state.
#pragma once

#include "runtime/oracles/implicit_pricing.hpp"
#include "runtime/qp/conjugate_basis.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// That linear program is degenerate, so the solver takes its solution of least norm: the unknowns
/// (open states, hidden variables, gauge) that are nearest to a point far down the gauge's axis
/// (Mangasarian, 1984). It uses the dual active-set method on a ConjugateBasis.
///
/// A new state only moves the right-hand sides, so each call goes on from the last one's active
/// facets. A pivot costs about seven times the square of the unknowns, and one pricing.
template <class Real>
class ImplicitSolver {
 public:
  static constexpr bool kSingle = sizeof(Real) == sizeof(float);
  /// The pivots after which the rounding of the multipliers is cleared. That waits for a step to
  /// begin, up to four times as long, since it would mostly fall into the longest ones.
  static constexpr int kRestartAfter = kSingle ? 256 : 2048;
  static constexpr int kMostCorrections = 4;

  ImplicitSolver(const ImplicitData<Real>& data, const Array<Real>& weights, Arena<Real>& arena,
                 int* budget)
      : data_(data),
        budget_(budget),
        unknowns_(weights.size > 0 ? data.width - data.closed + 1 : 0),
        memory_(arena.ints(kMemorySize)),
        active_(arena.ints(unknowns_)),
        earlier_(arena.ints(unknowns_)),
        basis_(unknowns_, {}, arena),
        rows_{arena.reals((data.width + 1) * padded(unknowns_)), data.width + 1, unknowns_},
        residuals_(arena.reals(padded(unknowns_))),
        row_(arena.reals(data.width + 1)),
        state_(arena.reals(data.sources.size)),
        point_(arena.reals(data.width + 1)),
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
      pricing_.begin(point_);
      side = iterate(y, level / size_, facet);
    }
    for (int j = 0; j < data_.width && z != nullptr; ++j) z[j] = size_ > 0 ? size_ * point_[j] : 0;
    return side;
  }

  /// After a solve for the gauge.
  Real gauge() const { return size_ > 0 ? size_ * larger(height(), Real{0}) : 0; }

  /// The multiply-adds of all solves so far.
  Real work() const { return *work_; }

 private:
  /// The pivots since the solution was last worked out from the far point, and the basis from its
  /// rows.
  enum Memory { kStarted, kSinceStart, kSinceRebuild, kChecked, kMemorySize };

  /// The gauge is too high by at most the solution's squared norm over this.
  static constexpr Real kFar = static_cast<Real>(kSingle ? 3e7 : 1e15);
  /// A solution up to this size is near enough for its multipliers to make a facet.
  static constexpr Real kNear = 100;
  static constexpr Real kTolerance = static_cast<Real>(kSingle ? 3e-7 : 1e-14);
  /// A normal this near the span of the active ones is in it. Float cannot afford more.
  static constexpr Real kNoise = static_cast<Real>(kSingle ? 3e-8 : 1e-13);
  static constexpr Real kMostMiss = static_cast<Real>(kSingle ? 1e-4 : 1e-10);
  static constexpr int kPivotsForAFacet = 5;
  /// A solve cycles where this many pivots for each unknown do not raise the height.
  static constexpr int kPivotsInACycle = 4;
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
    if (memory_[kStarted] == 0 || memory_[kSinceStart] > (level < 0 ? 1 : 4) * kRestartAfter)
      restart();
    settle();
    bool restarted = false;
    int restarted_at = 0;
    Real highest = height();
    int risen_at = 0;
    for (int pivots = 0; pivots < data_.pivot_bound; ++pivots) {
      *work_ += static_cast<Real>(pricing_.take_work() + 5 * unknowns_ * (unknowns_ + 40));
      // Rounding can make facets that meet in one point displace each other without end.
      const int rounds = (pivots - restarted_at) / (6 * unknowns_);
      const auto leniency = static_cast<Real>(1 + rounds);
      const Real size = larger(largest_magnitude(solution(), unknowns_ - 1), height());
      if (!is_finite(size + height())) break;
      const Real tolerance = kTolerance * leniency * leniency * (8 + size);
      const Real ceiling = larger(height() + tolerance, level);
      // A facet that cuts the state off will do. The deepest one is not worth many more pivots.
      if (pivots % kPivotsForAFacet == kPivotsForAFacet - 1 && cuts_off(y, level, size, facet))
        return Side::outside;
      int id = broken_open_state(tolerance);
      if (id == kNoConstraint) id = pricing_.search_shortlist(point_, ceiling);
      bool solved = id == kNoConstraint || is_active(id);
      if (solved && !settled_ && settle() > tolerance / 4) continue;
      // The facet of a shortlist that holds is deep enough, and saves a pass over all rows.
      if (id == kNoConstraint && cuts_off(y, level, size, facet)) return Side::outside;
      if (id == kNoConstraint && pricing_.refill_shortlist(point_, ceiling)) {
        id = pricing_.search_shortlist(point_, ceiling);
        solved = id == kNoConstraint || is_active(id);
      }
      if (id != kNoConstraint) write_row(id);
      if (height() > highest + tolerance) {
        highest = height();
        risen_at = pivots;
      }
      // No pivot can mend an active facet that is broken by more than rounding, or end a cycle.
      const bool singular = solved
                                ? id != kNoConstraint && excess_of_row(id) > kMostMiss * (1 + size)
                                : !restarted && pivots - risen_at > kPivotsInACycle * unknowns_;
      if (solved && !singular) {
        if (restarted || is_lowest(level) || !spend(budget_, unknowns_))
          return conclude(y, level, tolerance, facet);
      } else {
        if (!singular && !spend(budget_)) return Side::unknown;
        if (!singular && add(id)) continue;
        if (restarted || !spend(budget_, unknowns_)) break;
        if (singular) memory_[kStarted] = 0;
      }
      restarted = true;
      restarted_at = pivots;
      restart();
    }
    memory_[kStarted] = 0;
    return Side::unknown;
  }

  /// Weights that miss would make a facet that cuts into the set.
  bool cuts_off(const Real* y, Real level, Real size, Real* facet) {
    return level >= 0 && height() > level && size <= kNear && write_weights() <= kMostMiss &&
           write_facet(y, facet) > level * size_;
  }

  /// Where the tie-break has raised the gauge, the facet moves in by as much.
  Side conclude(const Real* y, Real level, Real tolerance, Real* facet) {
    if (level < 0 || height() <= level + tolerance) return Side::inside;
    write_weights();
    const Real reached = write_facet(y, facet);
    if (!(reached > gauge() / 2)) return Side::unknown;
    for (int i = 0; i < data_.states; ++i) facet[i] *= gauge() / reached;
    return Side::outside;
  }

  bool is_active(int id) const {
    int found = 0;
    for (int slot = 0, count = unknowns_; slot < count; ++slot)
      found += active_[slot] == id ? 1 : 0;
    return found > 0;
  }

  int broken_open_state(Real tolerance) const {
    for (int i = data_.closed; i < data_.sources.size; ++i) {
      if (point_[i] > state_[i] + tolerance && !is_active(id_of_open(i))) return id_of_open(i);
    }
    return kNoConstraint;
  }

  /// A constraint reads row . point <= bound.
  Real bound_of(int id) const { return id < kNoConstraint ? state_[id_of_open(id)] : 0; }

  void write_row(int id) {
    if (id < 0) {
      fill<Real>(row_, data_.width + 1, 0);
      row_[id_of_open(id)] = 1;
      return;
    }
    Real factor = 0;
    const Real* entries = pricing_.entries(id, factor);
    for (int j = 0; j < data_.width; ++j) row_[j] = factor * entries[j * kBlockRows];
    row_[data_.width] = -1;
  }

  Real excess_of_row(int id) const {
    return inner<Real>(row_, point_, data_.width + 1) - bound_of(id);
  }

  /// Writes the products of `row_`, and returns how large their rounding is.
  Real multiply_row() {
    const Real* normal = row_ + data_.closed;
    basis_.directions().multiply(normal, basis_.products());
    return kNoise * scalar_sqrt(inner(normal, normal, unknowns_));
  }

  /// Starts from the far point again, and tries the same constraints first.
  SETCBF_APART void restart() {
    for (int slot = 0; slot < unknowns_; ++slot) {
      earlier_[slot] = memory_[kStarted] != 0 ? active_[slot] : kNoConstraint;
      active_[slot] = kNoConstraint;
    }
    fill<Real>(solution(), unknowns_, 0);
    solution()[unknowns_ - 1] = -kFar;
    fill<Real>(rows_.data, rows_.rows() * rows_.stride(), 0);
    basis_.reset();
    basis_.clear_multipliers();
    for (int turn = 0; turn < 2 * unknowns_; ++turn) {
      int& id = earlier_[turn % unknowns_];
      if (id == kNoConstraint) continue;
      write_row(id);
      if (!(excess_of_row(id) > 0)) continue;
      add(id);
      id = kNoConstraint;
    }
    memory_[kStarted] = 1;
    memory_[kSinceStart] = memory_[kSinceRebuild] = 0;
    memory_[kChecked] = -1;
    *work_ += static_cast<Real>(2 * unknowns_ * unknowns_ * unknowns_);
  }

  /// Works the basis out from its rows alone.
  SETCBF_APART void rebuild() {
    basis_.reset();
    for (int slot = 0; slot < unknowns_; ++slot) {
      if (active_[slot] == kNoConstraint) continue;
      rows_.read(slot, 1, row_);
      if (!basis_.put(slot, multiply_row())) active_[slot] = kNoConstraint;
    }
    memory_[kSinceRebuild] = 0;
  }

  /// Of the constraint in `row_`. False when it contradicts the active ones, which only rounding
  /// can bring about.
  SETCBF_APART bool add(int id) {
    const auto pivot = basis_.add(
        solution(), multiply_row(), [&] { return excess_of_row(id); },
        [&](int slot) { forget(slot); });
    if (pivot.slot < 0) return false;
    active_[pivot.slot] = id;
    rows_.write(pivot.slot, row_);
    ++memory_[kSinceStart];
    ++memory_[kSinceRebuild];
    settled_ = false;
    return true;
  }

  void forget(int slot) {
    active_[slot] = kNoConstraint;
    *work_ += static_cast<Real>(3 * unknowns_ * (unknowns_ + 40));
  }

  /// Writes the active constraints' excess, and returns the largest in size.
  Real write_residuals() {
    rows_.multiply(point_, residuals_);
    Real largest = 0;
    for (int slot = 0; slot < unknowns_; ++slot) {
      residuals_[slot] =
          active_[slot] == kNoConstraint ? 0 : residuals_[slot] - bound_of(active_[slot]);
      largest = larger(magnitude(residuals_[slot]), largest);
    }
    return largest;
  }

  /// Moves the solution onto all active constraints, by iterative refinement. Any whose multiplier
  /// reaches 0 on the way leaves. Returns how far it went, in its largest entry.
  SETCBF_APART Real settle() {
    settled_ = true;
    Real moved = 0;
    Real before = infinity<Real>();
    for (int corrections = 0; corrections < kMostCorrections;) {
      const Real off = write_residuals();
      if (!(off > kTolerance / 8 * (8 + largest_magnitude(solution(), unknowns_)))) break;
      // A correction that gains little shows that the basis has lost its accuracy.
      if (off > before / 64) {
        if (memory_[kSinceRebuild] == 0) break;
        rebuild();
        before = infinity<Real>();
        continue;
      }
      Real* way = row_;
      basis_.directions().combine(residuals_, way);
      for (int i = 0; i < unknowns_; ++i) way[i] = -way[i];
      basis_.directions().multiply(way, basis_.products());
      Real share = 1;
      const int leaving = basis_.first_to_leave(0, share);
      basis_.lower_multipliers(share);
      for (int i = 0; i < unknowns_; ++i) solution()[i] += share * way[i];
      moved += share * largest_magnitude<Real>(way, unknowns_);
      before = leaving >= 0 ? infinity<Real>() : off;
      if (leaving >= 0) {
        forget(leaving);
        basis_.release(leaving);
      } else {
        ++corrections;
      }
    }
    return moved;
  }

  /// Writes weights on the active constraints under which the unknowns cancel. The multipliers give
  /// them, and one step of refinement takes the tie-break out. Returns by how much they miss: about
  /// the most that the height could still fall by.
  Real write_weights() {
    Real* weights = residuals_;
    for (int slot = 0; slot < unknowns_; ++slot)
      weights[slot] = active_[slot] == kNoConstraint ? 0 : basis_.multipliers()[slot] / kFar;
    SlotTable<Real, 0>{&rows_.at(data_.closed, 0), unknowns_, unknowns_}.combine(weights, row_);
    row_[unknowns_ - 1] += 1;
    basis_.directions().multiply(row_, basis_.products());
    Real missed = 0;
    for (int slot = 0; slot < unknowns_; ++slot) {
      const Real weight = weights[slot] - basis_.products()[slot];
      const bool active = active_[slot] != kNoConstraint;
      weights[slot] = active ? larger(weight, Real{0}) : 0;
      missed +=
          active ? weights[slot] - weight : magnitude(weight) * scalar_sqrt(basis_.softness(slot));
    }
    return missed;
  }

  /// False where the multipliers have drifted so far that the height is too high, and that matters.
  bool is_lowest(Real level) {
    return memory_[kSinceStart] == memory_[kChecked] || height() <= level || check_lowest();
  }

  SETCBF_APART bool check_lowest() {
    memory_[kChecked] = memory_[kSinceStart];
    return write_weights() <= kMostMiss;
  }

  /// The mix of the active facets under those weights. Returns its height at y.
  Real write_facet(const Real* y, Real* facet) {
    const Real* weights = residuals_;
    Real total = 0;
    for (int slot = 0; slot < unknowns_; ++slot) total += active_[slot] >= 0 ? weights[slot] : 0;
    fill<Real>(facet, data_.states, 0);
    SlotTable<Real, 0>{rows_.data, data_.closed, unknowns_}.combine(weights, row_);
    for (int j = 0; j < data_.closed; ++j)
      facet[data_.sources[j]] = row_[j] / total * data_.gains[j];
    for (int slot = 0; slot < unknowns_; ++slot) {
      const int i = id_of_open(active_[slot]);
      if (active_[slot] < kNoConstraint && state_[i] < data_.open_cap)
        facet[data_.sources[i]] = -weights[slot] / total * data_.gains[i];
    }
    return dot<Real>(facet, y, data_.states);
  }

  const ImplicitData<Real>& data_;
  int* budget_;
  int unknowns_;
  int* memory_;
  int* active_;  ///< The constraint in each slot.
  int* earlier_;
  ConjugateBasis<Real, 0> basis_;
  SlotTable<Real, 0> rows_;  ///< Of the active constraints, on a point.
  Real* residuals_;
  Real* row_;
  Real* state_;  ///< As entries of a point, over `size_`.
  Real* point_;  ///< Likewise. The gauge follows its last entry.
  Real* work_;
  Real size_ = 0;
  bool settled_ = false;
  ImplicitPricing<Real> pricing_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
