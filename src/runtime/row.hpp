#pragma once

#include "runtime/data.hpp"
#include "runtime/oracle.hpp"

namespace setcbf::runtime {

/// When rows conflict, those of the last tier among them give way.
enum Tier { kHard, kRobust, kBarrier };

inline namespace SETCBF_ISA {

/// A condition `constant + normal * v <= aim` on the variables. The caller owns `normal`.
template <class Real>
struct Row {
  Real* normal;
  Real constant;
  Real aim;
  int tier;
};

/// What the next state must meet: the gauge in the set, and the gauge in its robust core. The
/// latter is infinite when there is no such condition.
template <class Real>
struct Levels {
  Real barrier;
  Real robust;
};

/// Rows `at` and on of a table, times a vector, plus `sum`.
template <int Size, class Real>
SETCBF_INLINE typename Simd<Real>::Pack accumulate(typename Simd<Real>::Pack sum, const Real* at,
                                                   int stride, const Real* vector, int size) {
  const int count = extent<Size>(size);
#if defined(__GNUC__)
#pragma GCC unroll 8
#endif
  for (int j = 0; j < count; ++j) sum += Simd<Real>::load(at + j * stride) * vector[j];
  return sum;
}

/// Copies the row of a table that starts at `at`.
template <int Size, class Real>
SETCBF_INLINE void gather(const Real* at, int stride, int size, Real* row) {
  for (int j = 0; j < extent<Size>(size); ++j) row[j] = at[j * stride];
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
