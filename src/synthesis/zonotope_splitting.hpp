#pragma once

#include <functional>
#include <optional>

#include "model/plant.hpp"
#include "sets/zonotope.hpp"

namespace setcbf::internal {

struct SplittingRequest {
  const Plant& plant;  ///< Its state limits bound the set.
  double contraction = 1;
  const Matrix& include;  ///< One state per row.
  Index generators = 0;
  int iterations = 0;
  double stiffness = 0;  ///< Of the constraints at first. Less finds larger sets, or none.
  std::function<void()> heartbeat;
};

struct SplittingResult {
  Matrix generators;            ///< The last iterate, which need not be invariant.
  std::optional<Zonotope> set;  ///< The largest one seen that meets the request.
};

/// The multiplications in one iteration.
double splitting_work(const Plant& plant, Index generators);

/// A centred zonotope with dense generators, by a first-order method. An iteration costs a few
/// matrix products, so it suits coupled plants whose linear programs are too large.
SplittingResult split_zonotope(const SplittingRequest& request);

}  // namespace setcbf::internal
