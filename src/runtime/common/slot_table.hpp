#pragma once

#include "runtime/common/row.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// A matrix with one column for each slot of an active set, stored by rows so that all slots are
/// worked on at once. It is a view. A vector over the slots has `stride` numbers and is padded with
/// zeros. `W` is the number of slots and of rows, or 0.
template <class Real, int W>
struct SlotTable {
  using S = Simd<Real>;
  using Pack = typename S::Pack;
  static constexpr int kStride = (W + S::kLanes - 1) / S::kLanes * S::kLanes;

  Real* data;
  int height;
  int slots;

  SETCBF_INLINE int rows() const { return extent<W>(height); }
  SETCBF_INLINE int stride() const { return extent<kStride>((slots + S::kLanes - 1) & -S::kLanes); }
  SETCBF_INLINE Real& at(int row, int slot) const { return data[row * stride() + slot]; }

  /// For an ArgMax over the slots.
  SETCBF_INLINE int span() const { return span_over(stride()); }

  /// The product of each column with the vector.
  SETCBF_INLINE void multiply(const Real* vector, Real* __restrict products) const {
    const int width = stride();
    each_chunk([&](auto packs, int first) SETCBF_LAMBDA {
      Pack sums[decltype(packs)::kCount];
      const Real* row = data + first;
      each_of(packs, [&](int k, int at) SETCBF_LAMBDA { sums[k] = S::load(row + at) * vector[0]; });
      repeat<(W > 0 ? W - 1 : 0)>(height - 1, [&](int i) SETCBF_LAMBDA {
        row += width;
        each_of(packs,
                [&](int k, int at) SETCBF_LAMBDA { sums[k] += S::load(row + at) * vector[i + 1]; });
      });
      each_of(packs,
              [&](int k, int at) SETCBF_LAMBDA { S::store(products + first + at, sums[k]); });
    });
  }

  /// Takes `shares` times the vector from each column, and with `Both` a second such product.
  template <bool Both = false>
  SETCBF_INLINE void subtract(const Real* vector, const Real* shares,
                              const Real* second_vector = nullptr,
                              const Real* second_shares = nullptr) const {
    const int width = stride();
    each_chunk([&](auto packs, int first) SETCBF_LAMBDA {
      Pack parts[decltype(packs)::kCount];
      Pack second_parts[decltype(packs)::kCount];
      each_of(packs, [&](int k, int at) SETCBF_LAMBDA {
        parts[k] = S::load(shares + first + at);
        second_parts[k] = Both ? S::load(second_shares + first + at) : S::all(0);
      });
      Real* row = data + first;
      repeat<W>(height, [&](int i) SETCBF_LAMBDA {
        const Real factor = vector[i];
        const Real second_factor = Both ? second_vector[i] : 0;
        each_of(packs, [&](int k, int at) SETCBF_LAMBDA {
          const Pack rest = S::load(row + at) - parts[k] * factor;
          S::store(row + at, Both ? rest - second_parts[k] * second_factor : rest);
        });
        row += width;
      });
    });
  }

  /// The sum of the columns with these weights.
  SETCBF_INLINE void combine(const Real* weights, Real* __restrict sum) const {
    const int width = stride();
    each_chunk([&](auto packs, int first) SETCBF_LAMBDA {
      Pack parts[decltype(packs)::kCount];
      each_of(packs,
              [&](int k, int at) SETCBF_LAMBDA { parts[k] = S::load(weights + first + at); });
      const Real* row = data + first;
      repeat<W>(height, [&](int i) SETCBF_LAMBDA {
        Pack total = S::load(row) * parts[0];
        each_of(packs, [&](int k, int at) SETCBF_LAMBDA {
          if (k > 0) total += S::load(row + at) * parts[k];
        });
        sum[i] = first == 0 ? S::sum(total) : sum[i] + S::sum(total);
        row += width;
      });
    });
  }

  SETCBF_INLINE void read(int slot, Real factor, Real* __restrict column) const {
    const int width = stride();
    repeat<W>(height, [&](int i) SETCBF_LAMBDA { column[i] = factor * data[i * width + slot]; });
  }

  SETCBF_INLINE void write(int slot, const Real* __restrict column) const {
    const int width = stride();
    repeat<W>(height, [&](int i) SETCBF_LAMBDA { data[i * width + slot] = column[i]; });
  }

  /// Of a column, in the 1-norm.
  SETCBF_INLINE Real length(int slot) const {
    const int width = stride();
    Real sum = 0;
    repeat<W>(height, [&](int i) SETCBF_LAMBDA { sum += magnitude(data[i * width + slot]); });
    return sum;
  }

  /// Calls `visit` with the first slot of each pack.
  template <class Visit>
  SETCBF_INLINE void each_pack(Visit visit) const {
    repeat<kStride / S::kLanes>(stride() / S::kLanes,
                                [&](int k) SETCBF_LAMBDA { visit(k * S::kLanes); });
  }

 private:
  template <int Count>
  struct Packs {
    static constexpr int kCount = Count;
  };

  template <int Count, class Visit>
  static SETCBF_INLINE void each_of(Packs<Count> /*packs*/, Visit visit) {
    repeat<Count>(0, [&](int k) SETCBF_LAMBDA { visit(k, k * S::kLanes); });
  }

  /// Splits the slots into runs of as many packs as the registers hold.
  template <class Visit>
  SETCBF_INLINE void each_chunk(Visit visit) const {
    if constexpr (W > 0) {
      visit(Packs<kStride / S::kLanes>{}, 0);
    } else {
      constexpr int kMost = S::kLanes == 1 ? 7 : 5;
      int first = 0;
      int left = stride() / S::kLanes;
      for (; left >= kMost; left -= kMost, first += kMost * S::kLanes) visit(Packs<kMost>{}, first);
      if (left >= 4) visit(Packs<4>{}, first);
      first += (left & 4) * S::kLanes;
      if ((left & 2) != 0) visit(Packs<2>{}, first);
      if ((left & 1) != 0) visit(Packs<1>{}, first + (left & 2) * S::kLanes);
    }
  }
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
