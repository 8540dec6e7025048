#include "model/tightening/tightening.hpp"

#include <fmt/core.h>

#include "model/checks.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

constexpr const char* kTighteningKey = "frame.tightening";

void add_lead_rows(const Tightening& tightening, Sampled& plant) {
  const Matrix& rows = tightening.lead_rows;
  if (rows.size() + tightening.lead_bounds.size() == 0) return;
  const std::string key = fmt::format("{}.lead_rows", kTighteningKey);
  require_columns(rows, plant.A.rows(), key, "state");
  require_length(tightening.lead_bounds, rows.rows(), key, "bound");
  require_finite(rows, key);
  require_finite(tightening.lead_bounds, key);
  Halfspaces joint{Matrix::Zero(rows.rows(), rows.cols() + plant.B.cols()), tightening.lead_bounds,
                   std::vector<std::string>(rows.rows(), "a limit that calms the input")};
  joint.H.leftCols(rows.cols()) = rows;
  add_joint_limits(std::move(joint), key, plant);
}

}  // namespace

Sampled with_ranges(Sampled plant, const Tightening& tightening) {
  if (tightening.lower.size() + tightening.upper.size() == 0) return plant;
  const Index n = plant.A.rows();
  const Index m = plant.B.cols();
  require_length(tightening.lower, n + m, kTighteningKey, "state and input");
  require_length(tightening.upper, n + m, kTighteningKey, "state and input");
  const auto narrow = [&](Limits& limits, Index first) {
    for (Index j = 0; j < limits.lower.size(); ++j) {
      if (limits.lower(j) == limits.upper(j)) continue;
      // The file's number comes first, so that a NaN is kept and found.
      limits.lower(j) = std::max(tightening.lower(first + j), limits.lower(j));
      limits.upper(j) = std::min(tightening.upper(first + j), limits.upper(j));
      if (limits.lower(j) < limits.upper(j)) continue;
      throw InputError(kTighteningKey, fmt::format("leaves no range for {}", limits.names[j]));
    }
  };
  narrow(plant.state_limits, 0);
  narrow(plant.input_limits, n);
  return plant;
}

Tightened tighten(const Problem& problem, const Sampled& actual, const Tightening& tightening) {
  if (problem.measurement_error.has_value() != tightening.estimator.has_value()) {
    throw InputError(kTighteningKey,
                     "must have an estimator if, and only if, the problem has a measurement_error");
  }
  const Sampled ranged = with_ranges(actual, tightening);
  Tightened result{ranged, {}};
  if (problem.constraints.between_samples)
    keep_between_samples(problem, actual, tightening.between, result.plant);
  if (const std::optional<Estimator>& estimator = tightening.estimator) {
    const EstimationError error(problem, ranged, *estimator);
    error.apply_to(result.plant);
    result.estimator = error.model();
  }
  add_lead_rows(tightening, result.plant);
  if (const std::optional<Variation>& variation = tightening.variation)
    result.plant.disturbance = result.plant.disturbance.scaled(1 / variation->floor);
  return result;
}

}  // namespace setcbf::internal
