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

/// result = matrix * vector, for a matrix by rows without padding. `Size` is its width, or 0.
template <int Size, class Real>
SETCBF_INLINE void multiply_rows(const Real* matrix, int rows, const Real* vector, int size,
                                 Real* __restrict result) {
  using S = Simd<Real>;
  int i = 0;
  // Four rows at a time share the loads of the vector, and hide the latency of each sum.
  for (; Size == 0 && i + 4 <= rows; i += 4, matrix += 4 * size) {
    typename S::Pack sums[4] = {S::all(0), S::all(0), S::all(0), S::all(0)};
    int j = 0;
    for (; j + S::kLanes <= size; j += S::kLanes) {
      SETCBF_UNROLL
      for (int k = 0; k < 4; ++k) sums[k] += S::load(matrix + k * size + j) * S::load(vector + j);
    }
    SETCBF_UNROLL
    for (int k = 0; k < 4; ++k) {
      Real sum = S::sum(sums[k]);
      for (int rest = j; rest < size; ++rest) sum += matrix[k * size + rest] * vector[rest];
      result[i + k] = sum;
    }
  }
  for (; i < rows; ++i, matrix += size) result[i] = dot(matrix, vector, extent<Size>(size));
}

/// The packs that a loop over rows takes at a time. Two hide the latency of a running maximum, and
/// four numbers share the cost of the loop itself.
template <class Real>
constexpr int kBlock = Simd<Real>::kLanes == 1 ? 4 : Simd<Real>::kLanes < 8 ? 2 : 1;

/// Copies the row of a table that starts at `at`.
template <int Size, class Real>
SETCBF_INLINE void gather(const Real* at, int stride, int size, Real* row) {
  for (int j = 0; j < extent<Size>(size); ++j) row[j] = at[j * stride];
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
