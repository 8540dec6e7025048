#pragma once

#include <vector>

#include "filter/layout/c99_binding.hpp"
#include "model/model.hpp"
#include "runtime/common/estimator.h"

namespace setcbf::internal {

/// The arrays of an `estimator_data`.
struct EstimatorTables {
  /// Precondition: the model has an estimator.
  explicit EstimatorTables(const Model& model);

  int states;
  int inputs;
  int delayed;
  std::vector<int> direct;
  std::vector<double> origin, measured_origin, input_origin, drift, A, B, gain, lowest, highest;

  /// The most multiply-adds that it adds to a step.
  double work() const { return states * (3.0 * states + 2 * inputs + 10) + 2; }
};

/// As in c99_binding.hpp.
template <class Real = double, class Bind>
estimator_data<Real> bind_estimator(const EstimatorTables& tables, Bind&& bind) {
  estimator_data<Real> data{};
  bind("states", data.states, tables.states);
  bind("inputs", data.inputs, tables.inputs);
  bind("delayed", data.delayed, tables.delayed);
  bind("direct", data.direct, tables.direct);
  bind("origin", data.origin, tables.origin);
  bind("measured_origin", data.measured_origin, tables.measured_origin);
  bind("input_origin", data.input_origin, tables.input_origin);
  bind("drift", data.drift, tables.drift);
  bind("A", data.A, tables.A);
  bind("B", data.B, tables.B);
  bind("gain", data.gain, tables.gain);
  bind("lowest", data.lowest, tables.lowest);
  bind("highest", data.highest, tables.highest);
  return data;
}

}  // namespace setcbf::internal
