#pragma once

#include "simulate/moving_limits.hpp"

namespace setcbf::internal {

/// The plant's side of the input: saturation, the rate limit and the delay. It shares no code
/// with the filter, whose claims it puts to the test.
class Actuator {
 public:
  /// `memory` is the history of inputs to start with. Keeps a reference to the limits.
  Actuator(const MovingLimits& limits, Vector memory);

  /// Whether a command meets the input and rate limits, by plain comparison.
  bool admits(const Vector& command) const;

  /// Takes one sample's command, and saturates it unless it is admitted.
  void accept(const Vector& command);

  /// The last command, after saturation.
  const Vector& accepted() const { return accepted_; }

  /// The input that acts on the plant in this sample.
  const Vector& acting() const { return acting_; }

  /// The inputs that belong to the augmented state, oldest first.
  const Vector& memory() const { return memory_; }

 private:
  Vector saturate(const Vector& command) const;

  const MovingLimits& limits_;
  Vector accepted_;
  Vector acting_;
  Vector memory_;
};

}  // namespace setcbf::internal
