#pragma once

#include "runtime/common/c99.h"

namespace setcbf::runtime {

/// Hands out pieces of the caller's workspace. Without arrays it only counts, which is how the
/// workspace's size is found (base/workspace.hpp): so a constructor takes its pieces and touches
/// none of them.
template <class Real>
struct Arena {
  Real* real_base = nullptr;
  int* int_base = nullptr;
  int reals_used = 0;
  int ints_used = 0;

  SETCBF_INLINE Real* reals(int count) {
    Real* piece = real_base != nullptr ? real_base + reals_used : nullptr;
    reals_used += (count + 3) / 4 * 4;
    return piece;
  }

  SETCBF_INLINE int* ints(int count) {
    int* piece = int_base != nullptr ? int_base + ints_used : nullptr;
    ints_used += count;
    return piece;
  }
};

}  // namespace setcbf::runtime
