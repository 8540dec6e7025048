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

/// The packs that a loop over rows takes at a time: two hide the latency of a running maximum.
template <class Real>
constexpr int kBlock = Simd<Real>::kLanes == 2 || Simd<Real>::kLanes == 4 ? 2 : 1;

/// Copies the row of a table that starts at `at`.
template <int Size, class Real>
SETCBF_INLINE void gather(const Real* at, int stride, int size, Real* row) {
  for (int j = 0; j < extent<Size>(size); ++j) row[j] = at[j * stride];
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
