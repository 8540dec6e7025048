#include "synthesis/polytope/multi_step.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/polyhedron.hpp"

namespace setcbf::internal {

int longest_step_count(const Plant& plant, double contraction) {
  const Matrix change = plant.A - Matrix::Identity(plant.states(), plant.states());
  const double speed =
      std::max({change.cwiseAbs().rowwise().sum().maxCoeff(), 1 - contraction, 1e-6});
  const auto steps = static_cast<int>(0.3 / speed);
  // Inputs can be averaged over steps only where their limits do not move with the state.
  return steps < 3 || plant.coupled() ? 1 : steps;
}

MultiStepPlant extrapolated(const Plant& plant, double contraction, int steps) {
  MultiStepPlant result{plant, contraction};
  if (steps == 1) return result;
  const Matrix identity = Matrix::Identity(plant.states(), plant.states());
  result.plant.A = identity + steps * (plant.A - identity);
  result.plant.B *= steps;
  result.plant.disturbance = plant.disturbance.scaled(steps);
  result.contraction = 1 - steps * (1 - contraction);
  return result;
}

// The inputs act as their mean would, but for a remainder. A box of further inputs covers that.
MultiStepPlant relaxed(const Plant& plant, double contraction, int steps) {
  const Index n = plant.states();
  const Index m = plant.inputs();
  const Vector ends = support(plant.input_rows, signed_axes(m));
  if (steps == 1 || !ends.allFinite()) return {plant, contraction};
  Matrix power = Matrix::Identity(n, n);
  Matrix total = Matrix::Zero(n, m);
  for (int k = 0; k < steps; ++k) {
    total += power * plant.B;
    power = plant.A * power;
  }
  const Vector extent = ends.head(m).cwiseMax(ends.tail(m));
  Vector remainder = Vector::Zero(n);
  Matrix effect = plant.B;
  for (int k = 0; k < steps; ++k) {
    remainder += (effect - total / steps).cwiseAbs() * extent;
    effect = plant.A * effect;
  }

  MultiStepPlant result{{power, Matrix(n, m + n), plant.state_rows, {}, {}},
                        std::pow(contraction, steps)};
  result.plant.B << total, Matrix(remainder.asDiagonal());
  Matrix& limits = result.plant.input_rows;
  limits.setZero(plant.input_rows.rows() + 2 * n, m + n);
  limits.topLeftCorner(plant.input_rows.rows(), m) = plant.input_rows;
  limits.bottomRightCorner(2 * n, n) = signed_axes(n);
  return result;
}

}  // namespace setcbf::internal
