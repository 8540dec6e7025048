// The barrier h = 1 - gauge / shrink, and the class-K functions of its condition (frame.h).
#pragma once

#include "runtime/common/data.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// An alpha is called with h, and gives the class-K function's value before `s` scales it.
struct LinearAlpha {
  template <class Real>
  SETCBF_INLINE Real operator()(Real h) const {
    return h;
  }
};

template <class Real>
struct PowerAlpha {
  Real power;

  Real operator()(Real h) const {
    Real size = 0;
    if constexpr (sizeof(Real) == sizeof(float)) {
      size = powf(magnitude(h), power);
    } else {
      size = pow(magnitude(h), power);
    }
    return h < 0 ? -size : size;
  }
};

template <class Real>
SETCBF_INLINE Real barrier_at(const TuningData<Real>& tuning, Real gauge) {
  return 1 - gauge * tuning.inverse_shrink;
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
