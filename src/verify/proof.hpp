#pragma once

#include <optional>

#include "base/types.hpp"

namespace setcbf::internal {

/// A proof accepts `bound <= 1 + kProofTolerance` where it needs `bound <= 1`. The filter keeps ten
/// times as much from the boundary.
constexpr double kProofTolerance = 1e-10;

/// The bounds that a certificate gives, with its residuals already added in. A bound that the
/// certificate does not give is infinite or NaN.
///
/// Each state in the set has one input that meets all of them together. Where the facets are not
/// listed, that input also meets the sufficient robust condition that the filter enforces.
struct Proof {
  double state_use = kInfinity;    ///< On state_rows * y over the set.
  double input_use = kInfinity;    ///< On input_rows * v over those inputs.
  double contraction = kInfinity;  ///< On the gauge of the undisturbed next state (lambda).
  double reach = kInfinity;        ///< On the gauge of every disturbed next state.

  /// The set stays invariant when the disturbance grows by this share of itself.
  double disturbance_slack = 0;

  /// Bounds on the largest gauge in the Pontryagin difference of the set and W, for Theorem 1.
  double eroded_at_least = 0;
  double eroded_at_most = 1;

  double radius = kInfinity;     ///< On |y|_inf over the set.
  double steepness = kInfinity;  ///< On the gauge of each signed unit vector.

  std::optional<double> volume;  ///< Normalised, where it is exact and cheap.
};

}  // namespace setcbf::internal
