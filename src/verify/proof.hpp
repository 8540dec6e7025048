#pragma once

#include <optional>

#include "base/types.hpp"

namespace setcbf::internal {

/// A proof accepts `bound <= 1 + kProofTolerance` where it needs `bound <= 1`. For a limit, the
/// filter's margin is ten times as much. For invariance an excess adds up over the steps, so the
/// guarantee is whole only where `room` is positive, and large enough (design/numerics.hpp).
constexpr double kProofTolerance = 1e-10;

/// The bounds that a certificate gives, with its residuals already added in. A bound that the
/// certificate does not give is infinite or NaN.
///
/// Each state in the set has one input that meets all of them together. Where the facets are not
/// listed, that input also meets the sufficient robust condition that the filter enforces.
struct Proof {
  double state_use = kInfinity;        ///< On state_rows * y over the set.
  double input_use = kInfinity;        ///< On the input limits over those inputs.
  double contraction = kInfinity;      ///< On the gauge of the undisturbed next state (lambda).
  double disturbed_gauge = kInfinity;  ///< On the gauge of every disturbed next state.

  double coupled_use = 0;  ///< As `input_use`, for the limits that hold the state too.

  /// The share by which those next states keep inside the robust condition.
  double room = -kInfinity;

  /// The set stays invariant when the disturbance grows by this share of itself.
  double disturbance_slack = 0;

  /// Bounds on the largest gauge in the Pontryagin difference of the set and W, for Theorem 1.
  double eroded_at_least = 0;
  double eroded_at_most = 1;

  /// On each |y_i| over the set; empty where there is none. It is 0 for a free state, and leaves
  /// out an open side.
  Vector extent;
  Vector hidden_extent;          ///< Likewise for the hidden variables of an implicit set.
  double input_radius = 0;       ///< On |v|_inf over the certificate's inputs, if it lists them.
  double lipschitz = kInfinity;  ///< On the gauge of each signed unit vector.

  std::optional<double> volume;  ///< Normalised, where it is exact and cheap.

  double radius() const { return extent.size() > 0 ? extent.maxCoeff() : kInfinity; }
};

}  // namespace setcbf::internal
