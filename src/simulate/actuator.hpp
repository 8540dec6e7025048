#pragma once

#include "model/model.hpp"

namespace setcbf::internal {

/// The plant's side of the input: saturation, the rate limit and the delay. It shares no code
/// with the filter, whose claims it puts to the test.
class Actuator {
 public:
  /// Starts with a history of equilibrium inputs. Keeps a reference to the model.
  explicit Actuator(const Model& model);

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

  const Model& model_;
  Vector accepted_;
  Vector acting_;
  Vector memory_;
};

}  // namespace setcbf::internal
