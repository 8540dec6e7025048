#pragma once

#include "runtime/data.hpp"
#include "runtime/oracle.hpp"

namespace setcbf::runtime {

/// When rows conflict, those of the last tier among them give way.
enum Tier { kHard, kRobust, kBarrier };

constexpr int kNoRow = -1;

inline namespace SETCBF_ISA {

/// A condition `constant + normal * v <= aim` on the variables. The caller owns `normal`.
template <class Real>
struct Row {
  Real* normal;
  Real constant;
  Real aim;
  int tier;
  int id =
      kNoRow;  ///< For the next step's warm start. Limits count up from 0, facets down from -2.
};

/// What the next state must meet: the gauge in the set, and the gauge in its robust core. The
/// latter is infinite when there is no such condition.
template <class Real>
struct Levels {
  Real barrier;
  Real robust;

  SETCBF_INLINE Real of(int tier) const { return tier == kRobust ? robust : barrier; }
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
