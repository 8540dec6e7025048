#pragma once

#include "base/random.hpp"
#include "simulate/moving_limits.hpp"
#include "simulate/moving_plant.hpp"

namespace setcbf::internal {

/// The controller that stands before the filter.
class RequestSource {
 public:
  /// Keeps references to all three. Precondition: the options are complete.
  RequestSource(const Design& design, const MovingPlant& plant, const SimulationOptions& options);

  /// Begins a run.
  void start(std::uint64_t seed);

  /// The request of a step. Precondition: the steps come in order.
  const Vector& next(int step, const Vector& measured);

 private:
  void plan_attack();

  const Model& model_;
  const MovingPlant& plant_;
  const SimulationOptions& options_;
  Vector lower_;  ///< A finite box around the input limits, wherever they move.
  Vector upper_;
  Matrix targets_;  ///< The rows of the state limits.
  Random random_{0};
  Matrix attack_;  ///< One request per column; the last is sent first.
  Index attack_left_ = 0;
  Vector request_;
};

}  // namespace setcbf::internal
