// The barrier h = 1 - gauge / shrink, and the paper's two-case bound on its step.
#pragma once

#include "runtime/data.hpp"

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

/// The largest next gauge that the barrier condition allows. `fall` is s alpha(h), of the sign of
/// h: the barrier may fall by that much but not past 0, and below 0 it must rise likewise.
template <class Real>
SETCBF_INLINE Real allowed_gauge(const TuningData<Real>& tuning, Real gauge, Real fall) {
  const Real stepped = gauge + tuning.shrink * fall;
  return gauge <= tuning.shrink ? smaller(stepped, tuning.shrink) : larger(stepped, tuning.shrink);
}

/// Keeps an allowed gauge near the boundary of the safe set a margin inside it. Further out than
/// a margin, and further in, nothing changes.
template <class Real>
SETCBF_INLINE Real with_margin(const TuningData<Real>& tuning, Real allowed) {
  const Real edge = tuning.shrink - tuning.margin;
  return smaller(allowed, edge + 2 * larger(allowed - tuning.shrink, Real{0}));
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
