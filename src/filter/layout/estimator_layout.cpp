#include "filter/layout/estimator_layout.hpp"

namespace setcbf::internal {
namespace {

std::vector<double> by_rows(const Matrix& matrix) {
  const Matrix turned = matrix.transpose();
  return {turned.data(), turned.data() + turned.size()};
}

}  // namespace

EstimatorTables::EstimatorTables(const Model& model)
    : states(static_cast<int>(model.sampled.A.rows())),
      inputs(static_cast<int>(model.sampled.B.cols())),
      delayed(model.sampled.delay > 0 ? 1 : 0),
      direct(states, 0) {
  const Estimator& estimator = *model.frame.tightening->estimator;
  const EstimatorModel& derived = *model.estimator;
  origin = by_rows(derived.origin);
  measured_origin = by_rows(derived.origin + derived.bias);
  input_origin = by_rows(derived.input_origin);
  drift = by_rows(derived.drift);
  A = by_rows(model.sampled.A);
  B = by_rows(model.sampled.B);
  gain = by_rows(estimator.gain);
  lowest = by_rows(derived.lowest_innovation);
  highest = by_rows(derived.highest_innovation);
  for (const int state : estimator.direct) direct[state] = 1;
  // A free state may do what it likes, as an angle does that wraps around.
  for (const int state : model.frame.free) {
    if (direct[state] == 0) continue;
    lowest[state] = -kInfinity;
    highest[state] = kInfinity;
  }
}

}  // namespace setcbf::internal
