#include "sets/predictive.hpp"

#include "base/linalg.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {
namespace {

Disturbance mapped_disturbance(const Matrix& map, Disturbance disturbance) {
  for (Matrix& part : disturbance.parts) part = map * part;
  if (disturbance.center.size() > 0) disturbance.center = map * disturbance.center;
  if (disturbance.generators.size() > 0) disturbance.generators = map * disturbance.generators;
  return disturbance;
}

void add_plan_terms(SparseVector& terms, Index first, const Vector& values) {
  for (Index i = 0; i < values.size(); ++i) {
    if (values(i) == 0) continue;
    terms.indices.push_back(static_cast<int>(first + i));
    terms.values.push_back(values(i));
  }
}

void add_plan_limits(Lifted& lifted, Index first, const Matrix& rows, const Vector& bounds) {
  for (Index i = 0; i < rows.rows(); ++i) {
    Lifted::Row& row = lifted.inequalities.emplace_back();
    add_plan_terms(row.terms, first, rows.row(i));
    row.bound = bounds(i);
  }
}

}  // namespace

Tube make_tube(const Predictive& set, const Plant& plant) {
  const Index n = plant.states();
  Tube tube;
  tube.state_rows = stack(plant.state_rows, set.closing_rows);
  const Index state_limits = tube.state_rows.rows();
  const Index input_limits = plant.input_rows.rows();
  const Index columns = plant.disturbance.empty() ? 1 : set.horizon + 1;
  tube.bounds = Matrix::Constant(state_limits + input_limits, columns, set.level);
  tube.w_supports = Matrix::Zero(state_limits + input_limits, columns);

  const Matrix loop = (plant.A + plant.B * set.gain) / set.contraction;
  const Matrix limits = stack(tube.state_rows, plant.input_rows * set.gain);
  Matrix power = Matrix::Identity(n, n);
  for (Index k = 0; k + 1 < columns; ++k) {
    tube.w_supports.col(k) = plant.disturbance.support(limits * power);
    const Vector left = (1 - set.room.value_or(0)) * tube.bounds.col(k) -
                        set.disturbance_scale * tube.w_supports.col(k);
    tube.bounds.col(k + 1) = (left / set.contraction).cwiseMin(tube.bounds.col(k));
    power = loop * power;
  }

  const Vector weights = tube.bounds.col(columns - 1).cwiseInverse();
  tube.terminal_plant = {plant.A, plant.B,
                         weights.head(state_limits).asDiagonal() * tube.state_rows,
                         weights.tail(input_limits).asDiagonal() * plant.input_rows,
                         mapped_disturbance(power, plant.disturbance)};
  return tube;
}

// The hidden variables are v(0), y(1), v(1), ..., y(N).
Lifted lift(const Predictive& set, const Plant& plant) {
  const Index n = plant.states();
  const Index width = n + plant.inputs();
  const Tube tube = make_tube(set, plant);
  Lifted lifted;
  lifted.states = n;
  lifted.hidden = set.horizon * width;
  for (Index k = 0; k < set.horizon; ++k) {
    const Vector bounds = tube.bounds.col(tube.column(k));
    add_plan_limits(lifted, k * width, tube.state_rows, bounds.head(tube.state_rows.rows()));
    add_plan_limits(lifted, k * width + n, plant.input_rows, bounds.tail(plant.input_rows.rows()));
    for (Index i = 0; i < n; ++i) {
      SparseVector& terms = lifted.equations.emplace_back().terms;
      add_plan_terms(terms, k * width, plant.A.row(i));
      add_plan_terms(terms, k * width + n, plant.B.row(i));
      add_plan_terms(terms, (k + 1) * width + i, Vector::Constant(1, -set.contraction));
    }
  }
  add_plan_limits(lifted, set.horizon * width, set.terminal.rows,
                  Vector::Ones(set.terminal.size()));
  return lifted;
}

}  // namespace setcbf::internal
