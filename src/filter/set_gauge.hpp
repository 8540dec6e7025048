#pragma once

#include <memory>
#include <optional>

#include "model/model.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

/// The exact gauge of any set, outside a filter. It is warm-started, so use one per thread.
class SetGauge {
 public:
  SetGauge(const SafeSet& set, const Model& model);
  ~SetGauge();

  /// Never too low, beyond rounding. Throws Refusal when the solve fails.
  double operator()(const Vector& y);

  /// Of the last call: facet . y is the gauge, and facet . z <= 1 over the set.
  Vector facet();

  /// The multiply-adds of all solves so far, for an implicit set.
  double work() const;

  class Solver;

 private:
  std::unique_ptr<Solver> solver_;
  Vector state_;
  double gauge_ = 0;
};

/// For each row of `directions`, a bound on its largest product over the set, by plain arithmetic.
/// Nothing where the set has no vertices or generators to take it from.
std::optional<Vector> checked_support(const SafeSet& any, const Matrix& directions);

}  // namespace setcbf::internal
