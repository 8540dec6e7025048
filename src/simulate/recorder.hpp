#pragma once

#include <array>
#include <optional>

#include "setcbf/simulate.hpp"
#include "simulate/moving_limits.hpp"
#include "simulate/trace_buffer.hpp"

namespace setcbf::internal {

/// Step times in bins of a sixteenth of an octave, from a nanosecond up.
class TimeHistogram {
 public:
  void add(double seconds);
  StepTimes finish() const;

 private:
  static constexpr int kPerOctave = 16;
  static constexpr int kBins = 40 * kPerOctave;

  static double edge(double bin);
  double quantile(double share) const;

  std::array<std::int64_t, kBins> counts_{};
  std::int64_t count_ = 0;
  double sum_ = 0;
  double max_ = 0;
};

/// Turns the samples of a loop, or of a recorded log, into an Outcome.
class Recorder {
 public:
  /// `s` is empty for the unfiltered loop. `steps` is the length of a run, where that is known.
  /// Each sample has so many `parameters`. Keeps a reference to the limits.
  Recorder(const MovingLimits& limits, Index parameters, std::optional<double> s, Index max_samples,
           std::optional<int> steps = {});

  /// To be called whenever the limits have moved.
  void follow_limits();

  void start_run();
  /// Precondition: the sample's state was the last to be judged.
  void add(const Sample& sample);
  void add_step_time(double seconds) { times_.add(seconds); }

  /// Judges the state at the start of a step. Returns whether it is within the limits; a state
  /// with a missing value is not judged, and counts as within.
  bool judge_state(std::int64_t step, const VectorView& x);
  void count_state_violation() { ++outcome_.state_violations; }
  /// Whether the limits that hold a state and the input that acts on it are kept.
  bool judge_outputs(std::int64_t step, const VectorView& x, const VectorView& u);
  /// Whether all limits are kept at these states within a step. The last one may be its `end`,
  /// whose state limits are left to `judge_state`. Precondition: the state at the step's start was
  /// the last to be judged.
  bool judge_course(std::int64_t step, const Matrix& states, const Vector& u, bool end);
  void count_input_violation(std::int64_t step);
  void count_divergence() { ++outcome_.diverged_runs; }

  Outcome finish();

 private:
  void add_to_ripple(const Sample& sample);

  const MovingLimits& source_;
  Halfspaces limits_;
  Vector room_;  ///< From the equilibrium to each limit.
  Vector margins_;
  double margin_ = kInfinity;  ///< Of the state that was judged last.
  Outcome outcome_;
  TraceBuffer trace_;
  TimeHistogram times_;
  int run_ = -1;
  Vector last_input_;  ///< Empty at the start of a run.
  std::optional<int> steps_;
  Vector lowest_input_;  ///< In the last quarter of this run.
  Vector highest_input_;
  std::int64_t changed_ = 0;
  std::int64_t moves_ = 0;
  double squared_moves_ = 0;
};

}  // namespace setcbf::internal
