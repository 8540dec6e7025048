// The closed loop beside the unfiltered one (docs/simulation.md).
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "setcbf/design.hpp"
#include "setcbf/filter.hpp"

namespace setcbf {

/// The samples of one run, one per row. A run longer than `StudyOptions::max_samples` is thinned
/// to the rows that hold the least or the greatest value of some signal in their stretch of time.
struct Trace {
  std::vector<std::int64_t> step;
  Matrix x;  ///< The true state, before the step.
  Matrix u_des;
  Matrix u;                    ///< What the actuator accepted.
  Vector h;                    ///< The barrier at the measured state.
  Vector margin;               ///< As `Outcome::least_margin`, at each state.
  std::vector<Status> status;  ///< Unfiltered: `modified` where the actuator saturated.
  /// With `between_samples`: the states 1/8, 2/8, ... 7/8 of a period later, end to end. `margin`
  /// then covers the whole period.
  Matrix course = {};
  /// The values of `Summary::parameters`, then of `Summary::uncertain`. A log lacks the latter.
  Matrix parameters = {};
};

/// The wall time of the filter's steps, in seconds. The quantiles are good to 5%.
struct StepTimes {
  double mean = 0;
  double median = 0;
  double p99 = 0;
  double max = 0;
  std::vector<double> edges;         ///< Of a histogram with logarithmic bins.
  std::vector<std::int64_t> counts;  ///< One fewer than the edges.
};

struct Violation {
  int run = 0;
  std::int64_t step = 0;
  std::string limit;  ///< Such as "the upper bound on speed".
};

/// What happened under one value of `s`, or without the filter, over all the runs.
struct Outcome {
  std::optional<double> s;  ///< Empty without the filter.
  std::int64_t steps = 0;
  std::array<std::int64_t, 6> statuses{};  ///< Steps, by status code.

  std::int64_t state_violations = 0;  ///< Steps that end outside the state limits, by plain `<=`.
  std::int64_t input_violations = 0;  ///< Steps whose input the actuator had to saturate.
  /// The first broken limit. Without the filter, saturation does not count as one.
  std::optional<Violation> first_violation;
  int diverged_runs = 0;  ///< Runs cut short at 1e12 times the size of the limits.

  std::optional<std::int64_t> first_intervention;  ///< The earliest over the runs.
  double share_changed = 0;                        ///< Of the steps.
  double total_change = 0;    ///< The sum of |u - u_des| over a run, averaged over the runs.
  double largest_change = 0;  ///< The largest |u - u_des|.
  double roughness = 0;       ///< The root mean square of |u(k) - u(k - 1)|.
  /// The least distance to a state limit, as a share of the equilibrium's distance to that limit.
  double least_margin = 1;
  double least_h = 1;

  StepTimes step_times;
  Trace trace;  ///< Of the first run.
  /// The most that an input moves in the last quarter of a run: peak to peak, as a share of half
  /// its range. Nothing for a recorded log.
  std::optional<double> ripple = {};
};

struct Simulation {
  Design design;
  SimulationOptions options;          ///< With `steps` and the first run's `x0` filled in.
  std::vector<Outcome> filtered;      ///< One for each `s`.
  std::optional<Outcome> unfiltered;  ///< Empty for a recorded log, which has no closed loop.

  /// Whether every filtered run kept every limit.
  bool limits_kept() const;
};

struct StudyOptions {
  std::vector<double> s;      ///< Default: the design's.
  int max_samples = 20'000;   ///< In each trace.
  std::filesystem::path csv;  ///< If given, receives every sample of every run.
};

/// Runs the plant, with its delay, saturation and rate limit, under each `s` and without the
/// filter. Run r draws from `seed + r`, and draws the same numbers in each of these. Memory does
/// not grow with the number of steps. Throws InputError.
Simulation simulate(const Design& design, const SimulationOptions& options,
                    const StudyOptions& study = {}, const Progress& progress = {});

/// The simulation that the design's problem describes.
Simulation simulate(const Design& design);

/// A few lines for a person.
std::string to_text(const Simulation& simulation);

/// One JSON object, without the traces.
std::string to_json(const Simulation& simulation);

}  // namespace setcbf
