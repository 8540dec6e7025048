#pragma once

#include <vector>

#include "base/random.hpp"
#include "model/parameters/parameters.hpp"

namespace setcbf::internal {

/// The course of each parameter with a range, in the order of a point; a sweep where the options
/// give none.
std::vector<ParameterCourse> courses_of(const Parameters& parameters,
                                        const SimulationOptions& options);

/// Moves the parameters along their courses (docs/simulation.md), within their ranges and rates.
class ParameterSource {
 public:
  /// Keeps a reference to the options. Precondition: they are complete.
  ParameterSource(const Problem& problem, const SimulationOptions& options);

  /// Begins a run, and returns its first point.
  const Vector& start(int run, std::uint64_t seed);

  /// The point of the next sample.
  const Vector& next();

 private:
  struct Mover {
    RangedParameter parameter;
    ParameterCourse course;
    double pace = 0;    ///< The largest change per sample.
    double target = 0;  ///< What it moves towards.
    int hold = 0;       ///< The samples that it will rest there.
  };

  double first_value(Index k, int run);
  double next_value(Mover& mover, double value);
  void turn(Mover& mover);

  const SimulationOptions& options_;
  Index states_;
  Index measured_ = 0;
  std::vector<Mover> movers_;
  Random random_{0};
  Index step_ = 0;
  Vector point_;
};

}  // namespace setcbf::internal
