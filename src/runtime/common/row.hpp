#pragma once

#include "runtime/common/data.hpp"
#include "runtime/common/pack.hpp"

namespace setcbf::runtime {

/// Where a point is, as far as a search found out.
enum class Side { inside, outside, unknown };

/// When rows conflict, those of the last priority among them are relaxed.
enum Priority { kHard, kRobust, kBarrier };

constexpr int kNoRow = -1;

inline namespace SETCBF_ISA {

/// A condition `constant + normal * v <= rhs` on the variables. The caller owns `normal`.
template <class Real>
struct Row {
  Real* normal;
  Real constant;
  Real rhs;
  int priority;
  /// For the next step's warm start. Limits count up from 0, facets down from -2.
  int id = kNoRow;
};

/// What the next state must meet: the gauge in the set, and the gauge in its robust core. The
/// latter is infinite when there is no such condition.
template <class Real>
struct Levels {
  Real barrier;
  Real robust;

  // A copy in one piece would have to wait for the stores of the two numbers.
  Levels() = default;
  SETCBF_INLINE Levels(Real in_set, Real in_core) : barrier(in_set), robust(in_core) {}
  SETCBF_INLINE Levels(const Levels& other) : barrier(other.barrier), robust(other.robust) {}
  SETCBF_INLINE Levels& operator=(const Levels& other) {
    barrier = other.barrier;
    robust = other.robust;
    return *this;
  }

  SETCBF_INLINE Real of(int priority) const { return priority == kRobust ? robust : barrier; }
  SETCBF_INLINE Levels plus(Real more) const { return {barrier + more, robust + more}; }
};

/// Rows `at` and on of a table, times a vector, plus `sum`.
template <int Size, class Real>
SETCBF_INLINE typename Simd<Real>::Pack accumulate(typename Simd<Real>::Pack sum, const Real* at,
                                                   int stride, const Real* vector, int size) {
  if constexpr (Size > 0) {
    SETCBF_UNROLL
    for (int j = 0; j < Size; ++j) sum += Simd<Real>::load(at + j * stride) * vector[j];
  } else {
    for (int j = 0; j < size; ++j) sum += Simd<Real>::load(at + j * stride) * vector[j];
  }
  return sum;
}

/// Likewise without `sum`.
template <int Size, class Real>
SETCBF_INLINE typename Simd<Real>::Pack combine(const Real* at, int stride, const Real* vector,
                                                int size) {
  const auto first = Simd<Real>::load(at) * vector[0];
  if constexpr (Size == 1) return first;
  return accumulate<(Size > 1 ? Size - 1 : 0)>(first, at + stride, stride, vector + 1, size - 1);
}

/// Like `dot`, by packs.
template <class Real>
SETCBF_INLINE Real inner(const Real* a, const Real* b, int size) {
  using S = Simd<Real>;
  auto sums = S::all(0);
  int i = 0;
  for (; i + S::kLanes <= size; i += S::kLanes) sums += S::load(a + i) * S::load(b + i);
  Real sum = 0;
  for (; i < size; ++i) sum += a[i] * b[i];
  return sum + S::sum(sums);
}

/// result = table * vector, for a table by columns. `result` is padded like them.
template <class Real>
SETCBF_INLINE void multiply(const Real* table, int rows, const Real* vector, int columns,
                            Real* __restrict result) {
  using S = Simd<Real>;
  const int stride = padded(rows);
  int i = 0;
  // Independent sums hide the latency of each.
  for (; i + 2 * S::kLanes < rows && i + 4 * S::kLanes <= stride; i += 4 * S::kLanes) {
    typename S::Pack sums[4] = {S::all(0), S::all(0), S::all(0), S::all(0)};
    const Real* at = table + i;
    for (int j = 0; j < columns; ++j, at += stride) {
      SETCBF_UNROLL
      for (int k = 0; k < 4; ++k) sums[k] += S::load(at + k * S::kLanes) * vector[j];
    }
    SETCBF_UNROLL
    for (int k = 0; k < 4; ++k) S::store(result + i + k * S::kLanes, sums[k]);
  }
  for (; i + S::kLanes < rows; i += 2 * S::kLanes) {
    auto first = S::all(0);
    auto second = S::all(0);
    const Real* at = table + i;
    for (int j = 0; j < columns; ++j, at += stride) {
      first += S::load(at) * vector[j];
      second += S::load(at + S::kLanes) * vector[j];
    }
    S::store(result + i, first);
    S::store(result + i + S::kLanes, second);
  }
  if (i < rows) S::store(result + i, accumulate<0>(S::all(0), table + i, stride, vector, columns));
}

/// The packs that a loop over rows takes at a time. Two hide the latency of a running maximum, and
/// four numbers share the cost of the loop itself.
template <class Real>
constexpr int kBlock = Simd<Real>::kLanes == 1  ? 4
                       : Simd<Real>::kLanes < 8 ? 2
                                                : 1;

/// Copies the row of a table that starts at `at`.
template <int Size, class Real>
SETCBF_INLINE void gather(const Real* at, int stride, int size, Real* row) {
  for (int j = 0; j < extent<Size>(size); ++j) row[j] = at[j * stride];
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
