#pragma once

#include "runtime/common/slot_table.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The pivots of the dual active-set method of Goldfarb and Idnani (1983), on conjugate directions
/// (Best, 1984): an explicit inverse, so that a pivot is a few products and no triangular solve.
///
/// There is a slot for each variable. It has a direction, and is free or holds a row with its
/// multiplier. A row's normal gives 1 with the direction of its slot and 0 with all others. A free
/// direction d is orthogonal to every other in the cost's matrix G, and its softness is 1 / (d' G
/// d).
///
/// The point and the multipliers are only ever moved. So their rounding acts as a slight change of
/// the cost, and cannot make the method cycle. A row takes about 4 size^2 multiply-adds to enter,
/// and 3 size^2 to leave. `W` is the number of variables, or 0: then all that lasts is in the
/// arena.
template <class Real, int W>
class ConjugateBasis {
 public:
  using Table = SlotTable<Real, W>;
  using S = Simd<Real>;

  /// `cost` is G, its diagonal, or empty for the identity.
  SETCBF_INLINE ConjugateBasis(int size, const Array<Real>& cost, Arena<Real>& arena)
      : size_(size),
        cost_(cost),
        free_(arena, 1),
        directions_(arena, size * padded(size)),
        softness_(arena, padded(size)),
        held_(arena, padded(size)),
        multipliers_(arena, padded(size)),
        products_(arena, padded(size)),
        shares_(arena, padded(size)),
        move_(arena, size),
        turn_(arena, size) {}

  SETCBF_INLINE int size() const { return extent<W>(size_); }
  SETCBF_INLINE Table directions() { return {directions_, size(), size()}; }
  SETCBF_INLINE bool holds(int slot) const { return held_[slot] > 0; }
  SETCBF_INLINE Real softness(int slot) const { return softness_[slot]; }  ///< 0 unless free.
  SETCBF_INLINE Real* multipliers() { return multipliers_; }

  template <class Visit>
  SETCBF_INLINE void each_variable(Visit visit) const {
    repeat<W>(size_, visit);
  }

  /// Of each direction with the entering row's normal. The caller writes them.
  SETCBF_INLINE Real* products() { return products_; }

  /// Frees all slots, with these directions by rows and their softness, or else with the axes. It
  /// keeps the multipliers.
  SETCBF_INLINE void reset(const Real* given = nullptr, const Real* softness = nullptr) {
    const Table table = directions();
    *free_ = size();
    table.each_pack([&](int at) SETCBF_LAMBDA {
      S::store(softness_ + at, given != nullptr ? S::load(softness + at) : S::all(0));
      S::store(held_ + at, S::all(0));
      each_variable([&](int i) SETCBF_LAMBDA {
        S::store(&table.at(i, at),
                 given != nullptr ? S::load(given + i * padded(size()) + at) : S::all(0));
      });
    });
    for (int i = 0; i < size() && given == nullptr; ++i) table.at(i, i) = softness_[i] = 1;
  }

  SETCBF_INLINE void clear_multipliers() {
    directions().each_pack([&](int at) SETCBF_LAMBDA { S::store(multipliers_ + at, S::all(0)); });
  }

  /// For a row whose normal fits the slot's direction as it is.
  SETCBF_INLINE void hold(int slot) {
    softness_[slot] = 0;
    held_[slot] = 1;
    --*free_;
  }

  /// What `add` did.
  struct Pivot {
    int slot = -1;    ///< That the row took. None when no point meets the active rows and this one.
    Real moved = 0;   ///< The longest move of the point, in the 1-norm.
    Real length = 0;  ///< Of the slot's direction.
  };

  /// Moves the point to the nearest one that also meets a violated row, whose products are written.
  /// `excess()` is that row's at the point, and `left(slot)` is told of each row that leaves. A
  /// product up to `noise` times the length of its direction counts as 0.
  template <class Excess, class Left>
  SETCBF_INLINE Pivot add(Real* point, Real noise, Excess excess, Left left) {
    Pivot done;
    Real multiplier = 0;
    for (;;) {
      const int pivot = find_pivot(noise);
      Real step = pivot >= 0 ? excess() * inverse_gain_ : infinity<Real>();
      const int leaving = first_to_leave(noise, step);
      if (pivot < 0 && leaving < 0) return done;
      lower_multipliers(step);
      multiplier += step;
      if (pivot >= 0) {
        find_cheapest_move(pivot);
        const Real fall = step * gain_;
        Real length = 0;
        each_variable([&](int i) SETCBF_LAMBDA {
          point[i] -= fall * move_[i];
          length += magnitude(move_[i]);
        });
        done.length = length;
        done.moved = larger(magnitude(fall) * done.length, done.moved);
      }
      if (leaving < 0) {
        occupy(pivot);
        multipliers_[pivot] = multiplier;
        done.slot = pivot;
        return done;
      }
      left(leaving);
      release(leaving);
    }
  }

  /// Gives a row, whose products are written, this slot, and moves nothing. The slot must be free.
  /// False for a row that depends on the others.
  bool put(int slot, Real noise) {
    const int pivot = find_pivot(noise);
    if (pivot < 0) return false;
    find_cheapest_move(pivot);
    occupy(pivot);
    const Table table = directions();
    table.read(slot, 1, turn_);
    table.write(pivot, turn_);
    table.write(slot, move_);
    softness_[pivot] = softness_[slot];
    held_[pivot] = held_[slot];
    softness_[slot] = 0;
    held_[slot] = 1;
    return true;
  }

  /// The row whose multiplier reaches 0 first as all fall by the products, if that is before this
  /// step, which it then shortens.
  SETCBF_INLINE int first_to_leave(Real noise, Real& step) {
    const Table table = directions();
    for (;;) {
      typename S::ArgMax fastest(0, table.span());
      table.each_pack([&](int at) SETCBF_LAMBDA {
        const auto rate = S::load(products_ + at) * S::load(held_ + at);
        if (S::kLanes == 1 && !(S::largest(rate) > 0)) return;
        fastest.see(rate / S::max(S::load(multipliers_ + at), S::all(kTiny)), at);
      });
      const int leaving = fastest.position();
      if (leaving < 0 || !(multipliers_[leaving] < step * products_[leaving])) return -1;
      if (!is_noise(leaving, noise)) {
        step = larger(multipliers_[leaving], Real{0}) / products_[leaving];
        return leaving;
      }
      products_[leaving] = 0;
    }
  }

  SETCBF_INLINE void lower_multipliers(Real step) {
    directions().each_pack([&](int at) SETCBF_LAMBDA {
      S::store(multipliers_ + at, S::load(multipliers_ + at) - step * S::load(products_ + at));
    });
  }

  /// Frees a slot, and keeps the products.
  SETCBF_INLINE void release(int freed) {
    const Table table = directions();
    table.read(freed, 1, move_);
    weigh(move_, turn_);
    table.multiply(turn_, shares_);
    const Real softness = 1 / shares_[freed];
    const Real own = products_[freed];
    held_[freed] = 0;
    ++*free_;
    softness_[freed] = softness;
    table.each_pack([&](int at) SETCBF_LAMBDA {
      const auto share = S::load(shares_ + at) * S::load(held_ + at) * softness;
      S::store(shares_ + at, share);
      S::store(products_ + at, S::load(products_ + at) - share * own);
    });
    table.subtract(move_, shares_);
  }

  /// A slot holds a bound on one variable, which no other direction may then move, even by
  /// rounding.
  SETCBF_INLINE void pin(int slot, int variable, Real sign) {
    const Table table = directions();
    table.each_pack([&](int at) SETCBF_LAMBDA { S::store(&table.at(variable, at), S::all(0)); });
    table.at(variable, slot) = sign;
  }

  SETCBF_INLINE bool is_noise(int slot, Real noise) {
    return !(magnitude(products_[slot]) > noise * directions().length(slot));
  }

  /// result = G vector.
  SETCBF_INLINE void weigh(const Real* vector, Real* __restrict result) const {
    if (cost_.size == size()) {
      each_variable([&](int i) SETCBF_LAMBDA { result[i] = cost_[i] * vector[i]; });
    } else if (cost_.size == 0) {
      copy(vector, size(), result);
    } else {
      for (int i = 0; i < size(); ++i) result[i] = dot(cost_.data + i * size(), vector, size());
    }
  }

 private:
  static constexpr Real kTiny = 1 / (Scalar<Real>::kFarState * Scalar<Real>::kFarState);

  /// The free slot that moves the entering row most cheaply, or -1 when none moves it.
  SETCBF_INLINE int find_pivot(Real noise) {
    if (*free_ == 0) return -1;
    const Table table = directions();
    for (;;) {
      typename S::ArgMax best(0, table.span());
      auto sum = S::all(0);
      table.each_pack([&](int at) SETCBF_LAMBDA {
        const auto product = S::load(products_ + at);
        const auto part = product * S::load(softness_ + at) * product;
        sum += part;
        best.see(part, at);
      });
      const int pivot = best.position();
      gain_ = S::sum(sum);
      inverse_gain_ = 1 / gain_;
      // Under the identity, the gain is the square of the part that no active row makes.
      if (cost_.size == 0) return gain_ > noise * noise ? pivot : -1;
      if (pivot < 0 || !is_noise(pivot, noise)) return pivot;
      products_[pivot] = 0;
    }
  }

  /// Of the free moves that raise the entering row by 1.
  SETCBF_INLINE void find_cheapest_move(int pivot) {
    const Table table = directions();
    if (*free_ == 1) return table.read(pivot, 1 / products_[pivot], move_);
    const Real inverse = inverse_gain_;
    table.each_pack([&](int at) SETCBF_LAMBDA {
      S::store(shares_ + at, S::load(products_ + at) * S::load(softness_ + at) * inverse);
    });
    table.combine(shares_, move_);
  }

  /// A Householder reflection turns the other free directions into the row's plane.
  SETCBF_INLINE void occupy(int pivot) {
    const Table table = directions();
    table.each_pack([&](int at) SETCBF_LAMBDA {
      S::store(shares_ + at, S::load(products_ + at) * S::load(held_ + at));
    });
    if (*free_ == 1) {
      table.subtract(move_, shares_);
    } else {
      const Real root = scalar_sqrt(softness_[pivot] * inverse_gain_);
      const Real scale = 1 / (1 + root * magnitude(products_[pivot]));
      table.read(pivot, products_[pivot] < 0 ? -root : root, turn_);
      each_variable([&](int i) SETCBF_LAMBDA { turn_[i] += move_[i]; });
      table.each_pack([&](int at) SETCBF_LAMBDA {
        S::store(products_ + at, (S::load(products_ + at) - S::load(shares_ + at)) * scale);
      });
      table.template subtract<true>(move_, shares_, turn_, products_);
    }
    table.write(pivot, move_);
    hold(pivot);
  }

  int size_;
  Array<Real> cost_;
  Real gain_ = 0;  ///< What the entering row falls by for a unit of its multiplier.
  Real inverse_gain_ = 0;
  Scratch<int, W == 0 ? 0 : 1> free_;  ///< The number of free slots.
  Scratch<Real, W * Table::kStride> directions_;
  Scratch<Real, Table::kStride> softness_;
  Scratch<Real, Table::kStride> held_;  ///< 1 or 0.
  Scratch<Real, Table::kStride> multipliers_;
  Scratch<Real, Table::kStride> products_;
  Scratch<Real, Table::kStride> shares_;
  Scratch<Real, W> move_;
  Scratch<Real, W> turn_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
