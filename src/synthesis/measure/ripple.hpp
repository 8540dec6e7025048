// Whether a filter's input comes to rest while a constant request presses the plant against a
// limit (docs/calm.md). It is a measurement on seeded runs, and no bound.
#pragma once

#include "setcbf/design.hpp"

namespace setcbf::internal {

/// Over the runs, as shares of half an input's range.
struct PressedRuns {
  double worst = 0;
  double mean = 0;
};

/// With `noisy`, the measurements have random errors within the problem's bounds.
PressedRuns press(const Design& design, bool noisy = false);

Ripple measure_ripple(const Design& design);

}  // namespace setcbf::internal
