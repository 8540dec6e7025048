#pragma once

#include "runtime/common/row.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The factors of an active set, as conjugate directions (Best, 1984).
///
/// There is a slot for each variable. It has a direction, and is free or holds a row. A row's normal
/// gives 1 with the direction of its slot and 0 with all others. A free direction d is orthogonal to
/// every other in the cost's matrix G, and its `softness` is 1 / (d' G d). Every change costs
/// O(W^2), where `W` is the number of variables, or 0.
template <class Real, int W>
class ConjugateBasis {
 public:
  using Local = InRegisters<Real, W>;

  SETCBF_INLINE ConjugateBasis(const TuningData<Real>& tuning, Arena<Real>& arena)
      : tuning_(tuning),
        directions_(arena, size() * size()),
        softness_(arena, size()),
        products_(arena, size()),
        move_(arena, size()),
        turn_(arena, size()),
        spare_(arena, size()) {}

  SETCBF_INLINE int size() const { return extent<W>(tuning_.variables + 1); }
  SETCBF_INLINE Real* direction(int slot) { return directions_ + slot * size(); }
  SETCBF_INLINE Real softness(int slot) const { return softness_[slot]; }  ///< 0 unless free.

  /// Of each direction with the normal that was given to `multiply` last.
  SETCBF_INLINE Real& product(int slot) { return products_[slot]; }

  /// Frees all slots. The last one gets the last variable's axis, and with `bounded` holds a row
  /// that has this normal.
  SETCBF_INLINE void reset(bool bounded) {
    for (int slot = 0; slot < size(); ++slot)
      assign(direction(slot), tuning_.directions.data + slot * size());
    assign(softness_, tuning_.softness.data);
    if (bounded) softness_[size() - 1] = 0;
  }

  SETCBF_INLINE void multiply(const Real* normal) {
    Local own(spare_);
    assign(own, normal);
    SETCBF_UNROLL
    for (int slot = 0, end = size(); slot < end; ++slot) products_[slot] = inner(own, direction(slot));
  }

  /// Likewise for a normal that is `sign` times an axis.
  SETCBF_INLINE void multiply_axis(int variable, Real sign) {
    SETCBF_UNROLL
    for (int slot = 0, end = size(); slot < end; ++slot) products_[slot] = sign * direction(slot)[variable];
  }

  /// Whether a product is no more than the rounding in a normal of this size and in the direction.
  SETCBF_INLINE bool is_noise(int slot, Real normal_size) {
    return !(magnitude(products_[slot]) >
             Scalar<Real>::kDependent * normal_size * length(direction(slot)));
  }

  /// The free slot that moves the normal's row most cheaply, or -1 when none moves it. `gain`
  /// becomes what the row falls by for a unit of its multiplier.
  SETCBF_INLINE int pivot(Real normal_size, Real& gain) {
    for (;;) {
      int best = -1;
      Real most = 0;
      gain = 0;
      SETCBF_UNROLL
      for (int slot = 0, end = size(); slot < end; ++slot) {
        const Real part = products_[slot] * products_[slot] * softness_[slot];
        gain += part;
        best = part > most ? slot : best;
        most = larger(part, most);
      }
      if (best < 0 || !is_noise(best, normal_size)) return best;
      products_[best] = 0;
    }
  }

  /// The cheapest free move that raises the normal's row by 1.
  SETCBF_INLINE const Real* cheapest_move(Real gain) {
    Local sum(spare_);
    SETCBF_UNROLL
    for (int i = 0, end = size(); i < end; ++i) sum[i] = 0;
    SETCBF_UNROLL
    for (int slot = 0, end = size(); slot < end; ++slot) {
      const Real share = products_[slot] * softness_[slot];
      if (kBranchFree || share != 0) add_multiple(sum, share, direction(slot));
    }
    const Real inverse = 1 / gain;
    SETCBF_UNROLL
    for (int i = 0, end = size(); i < end; ++i) move_[i] = sum[i] * inverse;
    return move_;
  }

  /// Gives the row the pivot's slot, after `cheapest_move`. A Householder reflection turns the other
  /// free directions into the row's plane.
  SETCBF_INLINE void occupy(int pivot, Real gain) {
    const Real root = scalar_sqrt(softness_[pivot] / gain);
    const Real scale = 1 / (1 + root * magnitude(products_[pivot]));
    const Real along = products_[pivot] < 0 ? -root : root;
    Local move(spare_);
    Local turn(turn_);
    assign(move, move_);
    SETCBF_UNROLL
    for (int i = 0, end = size(); i < end; ++i) turn[i] = scale * (move[i] + along * direction(pivot)[i]);
    SETCBF_UNROLL
    for (int slot = 0, end = size(); slot < end; ++slot) {
      if (softness_[slot] > 0) {
        add_multiple(direction(slot), -products_[slot], turn);
      } else {
        add_multiple(direction(slot), -products_[slot], move);
      }
    }
    assign(direction(pivot), move);
    softness_[pivot] = 0;
  }

  /// Frees a slot, and keeps the products.
  SETCBF_INLINE void release(int freed) {
    Local own(spare_);
    Local weighted(turn_);
    assign(own, direction(freed));
    weigh(own, weighted);
    const Real softness = 1 / inner(own, weighted);
    softness_[freed] = softness;
    SETCBF_UNROLL
    for (int slot = 0, end = size(); slot < end; ++slot) {
      if (softness_[slot] > 0) continue;
      const Real share = inner(direction(slot), weighted) * softness;
      add_multiple(direction(slot), -share, own);
      products_[slot] -= share * products_[freed];
    }
  }

  /// A slot holds a bound on one variable, which no other direction may then move, even by rounding.
  SETCBF_INLINE void pin(int slot, int variable, Real sign) {
    SETCBF_UNROLL
    for (int other = 0, end = size(); other < end; ++other) direction(other)[variable] = 0;
    direction(slot)[variable] = sign;
  }

  void swap(int one, int other) {
    const auto trade = [](Real& a, Real& b) {
      const Real kept = a;
      a = b;
      b = kept;
    };
    for (int i = 0; i < size(); ++i) trade(direction(one)[i], direction(other)[i]);
    trade(softness_[one], softness_[other]);
  }

  /// result = G vector.
  SETCBF_INLINE void weigh(const Real* vector, Real* result) const {
    const Real* cost = tuning_.cost.data;
    if (tuning_.cost.size == size()) {
      SETCBF_UNROLL
      for (int i = 0, end = size(); i < end; ++i) result[i] = cost[i] * vector[i];
    } else {
      SETCBF_UNROLL
      for (int i = 0, end = size(); i < end; ++i) result[i] = inner(cost + i * size(), vector);
    }
  }

  // Vectors over the variables.

  SETCBF_INLINE void assign(Real* to, const Real* from) const {
    SETCBF_UNROLL
    for (int i = 0, end = size(); i < end; ++i) to[i] = from[i];
  }

  SETCBF_INLINE Real inner(const Real* a, const Real* b) const {
    Real sum = a[0] * b[0];
    SETCBF_UNROLL
    for (int i = 1, end = size(); i < end; ++i) sum += a[i] * b[i];
    return sum;
  }

  SETCBF_INLINE void add_multiple(Real* __restrict sum, Real factor, const Real* vector) const {
    SETCBF_UNROLL
    for (int i = 0, end = size(); i < end; ++i) sum[i] += factor * vector[i];
  }

  /// In the 1-norm.
  SETCBF_INLINE Real length(const Real* vector) const {
    Real sum = magnitude(vector[0]);
    SETCBF_UNROLL
    for (int i = 1, end = size(); i < end; ++i) sum += magnitude(vector[i]);
    return sum;
  }

 private:
  /// With a vector unit, a wrong guess at a branch costs more than a short sum.
  static constexpr bool kBranchFree = W > 0 && Simd<Real>::kLanes > 1;

  const TuningData<Real>& tuning_;
  Scratch<Real, W * W> directions_;
  Scratch<Real, W> softness_;
  Scratch<Real, W> products_;
  Scratch<Real, W> move_;
  Scratch<Real, W> turn_;
  Scratch<Real, W> spare_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
