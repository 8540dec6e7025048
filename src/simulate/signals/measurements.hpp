#pragma once

#include "setcbf/problem.hpp"
#include "simulate/signals/corner_search.hpp"

namespace setcbf::internal {

/// The sensor: it adds bounded errors and Gaussian noise to the state.
class MeasurementSource {
 public:
  /// Keeps a reference to the options. Precondition: they are complete.
  MeasurementSource(const Problem& problem, const SimulationOptions& options);
  MeasurementSource(const MeasurementSource&) = delete;
  MeasurementSource& operator=(const MeasurementSource&) = delete;

  /// Begins a run.
  void start(std::uint64_t seed);

  /// The barrier is for the worst case.
  const Vector& measure(const Vector& x, const StateCost& barrier);

 private:
  const SimulationOptions& options_;
  SplitDisturbance errors_;
  CornerSearch search_{errors_.set};
  Random random_{0};
  Vector measured_;
};

}  // namespace setcbf::internal
