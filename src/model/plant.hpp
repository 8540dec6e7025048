#pragma once

#include "base/types.hpp"
#include "model/disturbance.hpp"

namespace setcbf::internal {

/// The normalised plant y+ = A y + B v + w that synthesis and proofs work on: discrete, scaled to
/// about 1, with its equilibrium at 0 and strictly inside the limits.
///
/// Remembered inputs are states here. Under a rate limit v is the change of the input, and the
/// input limits are state limits, so no limit ever couples y and v.
struct Plant {
  Matrix A;
  Matrix B;
  Matrix state_rows;  ///< state_rows * y <= 1. The region may be unbounded, or have no rows.
  Matrix input_rows;  ///< input_rows * v <= 1. Likewise.
  Disturbance disturbance;

  Index states() const { return A.rows(); }
  Index inputs() const { return B.cols(); }
};

}  // namespace setcbf::internal
