// Times runs of steps on a noisy machine.
#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

#include "base/types.hpp"

namespace setcbf::benchmarks {

/// In microseconds.
inline double now() {
  using Microseconds = std::chrono::duration<double, std::micro>;
  static const auto start = std::chrono::steady_clock::now();
  return Microseconds(std::chrono::steady_clock::now() - start).count();
}

/// What two readings in a row differ by, at the least.
inline double clock_cost() {
  double least = internal::kInfinity;
  for (int k = 0; k < 1000; ++k) {
    const double start = now();
    least = std::min(least, now() - start);
  }
  return least;
}

/// The least times over several passes through the same steps. A clock is as slow as a small step,
/// so the mean comes from passes that read it only every `kRun` steps.
class Passes {
 public:
  explicit Passes(internal::Index steps)
      : runs_(Vector::Constant((steps + kRun - 1) / kRun, internal::kInfinity)),
        steps_(Vector::Constant(steps, internal::kInfinity)) {}

  /// Two passes. `fresh()` makes a filter, and `step(filter, k)` takes a step.
  template <class Fresh, class Step>
  void add(Fresh fresh, Step step) {
    pass(fresh(), step, kRun, runs_);
    pass(fresh(), step, 1, steps_);
  }

  double mean() const { return runs_.sum() / static_cast<double>(steps_.size()); }
  double worst() const { return steps_.maxCoeff() - clock_cost(); }

 private:
  static constexpr internal::Index kRun = 100;

  template <class Stepper, class Step>
  void pass(Stepper&& filter, Step step, internal::Index run, Vector& least) {
    for (internal::Index first = 0; first < steps_.size(); first += run) {
      const internal::Index end = std::min(first + run, steps_.size());
      const double start = now();
      for (internal::Index k = first; k < end; ++k) step(filter, k);
      least(first / run) = std::min(least(first / run), now() - start);
    }
  }

  Vector runs_;
  Vector steps_;
};

}  // namespace setcbf::benchmarks
