#include "simulate/signals/measurements.hpp"

#include "model/sampled.hpp"

namespace setcbf::internal {
namespace {

/// The worst case hides how near the edge is, until the estimate is as wrong as it can be. Then, at
/// one step in this many, it shows the opposite, which moves the estimate furthest outward.
constexpr int kStepsToReversal = 50;

}  // namespace

MeasurementSource::MeasurementSource(const Problem& problem, const SimulationOptions& options)
    : options_(options),
      errors_(problem.measurement_error ? split_disturbance(measurement_limits(problem))
                                        : SplitDisturbance{}) {}

void MeasurementSource::start(std::uint64_t seed) {
  random_ = Random(seed);
  search_.start();
}

const Vector& MeasurementSource::measure(const Vector& x, const StateCost& barrier) {
  measured_ = x;
  if (errors_.shift.size() > 0) measured_ += errors_.shift;
  if (options_.measurement_error == Disturbances::random)
    add_random_point(errors_.set, random_, measured_);
  if (options_.measurement_error == Disturbances::worst_case) {
    const double sign = random_.below(kStepsToReversal) == 0 ? 1 : -1;
    search_.add_least([&](const Vector& seen) { return sign * barrier(seen); }, measured_);
  }
  for (Index i = 0; i < options_.noise.size(); ++i)
    measured_(i) += options_.noise(i) * random_.normal();
  return measured_;
}

}  // namespace setcbf::internal
