#include "sets/plan_table.hpp"

#include <algorithm>

#include "base/linalg.hpp"

namespace setcbf::internal {
namespace {

/// Cold starts on random plants took up to a third of this many changes per active constraint.
constexpr int kChangesPerActiveConstraint = 60;

Matrix with_padded_columns(const Matrix& values) {
  Matrix result = Matrix::Zero(runtime::padded(static_cast<int>(values.rows())), values.cols());
  result.topRows(values.rows()) = values;
  return result;
}

runtime::Table<double> table_sizes(Index rows) {
  return {static_cast<int>(rows), runtime::padded(static_cast<int>(rows)), {}};
}

}  // namespace

PlanTable::PlanTable(const Predictive& set, const Plant& plant, Part part) {
  const Index n = plant.states();
  const Index m = plant.inputs();
  const Tube tube = make_tube(set, plant);
  sizes.states = static_cast<int>(n);
  sizes.inputs = static_cast<int>(m);
  sizes.stages = set.horizon;
  sizes.state_limits = static_cast<int>(tube.state_rows.rows());
  sizes.limits = table_sizes(tube.bounds.rows());
  sizes.terminal = table_sizes(set.terminal.size());
  sizes.capacity = set.capacity;
  sizes.iteration_bound = kChangesPerActiveConstraint * (set.capacity + 1);
  sizes.weight_stride = tube.bounds.cols() == 1 ? 0 : sizes.limits.stride;

  const Matrix map = beside(plant.A + plant.B * set.gain, plant.B) / set.contraction;
  step = with_padded_columns(map);
  adjoint = with_padded_columns(map.transpose());
  gain = set.gain.transpose();
  limits = with_padded_columns(stack(tube.state_rows * Matrix::Identity(n, n + m),
                                     plant.input_rows * beside(set.gain, Matrix::Identity(m, m))));
  terminal = with_padded_columns(set.terminal.rows);

  Matrix bounds = tube.bounds;
  Vector terminal_bounds = Vector::Ones(set.terminal.size());
  sizes.exit_weight = 1;
  if (part == Part::core) {
    bounds -= tube.w_supports;
    terminal_bounds -= tube.terminal_plant.disturbance.support(set.terminal.rows);
    sizes.exit_weight = 1 / set.contraction;
  }
  weights = with_padded_columns(bounds.cwiseInverse());
  terminal_weights = with_padded_columns(terminal_bounds.cwiseInverse());
}

runtime::Horizon<double> PlanTable::view() const {
  return view([](const Matrix& values) {
    return runtime::Array<double>{values.data(), static_cast<int>(values.size())};
  });
}

PlanGauge::PlanGauge(const Predictive& set, const Plant& plant, PlanTable::Part part)
    : table_(set, plant, part),
      workspace_(workspace_size(
          [&](auto& arena) { return runtime::Planner<double>(table_.sizes, arena); })),
      facet_(plant.states()) {}

PlanGauge::Answer PlanGauge::operator()(const Vector& y) {
  const runtime::Horizon<double> problem = table_.view();
  runtime::Arena<double> arena = workspace_.arena();
  runtime::Planner<double> planner(problem, arena);
  const int before = planner.active();
  const Answer answer = planner.gauge(y.data(), facet_.data());
  const int active = answer.converged ? planner.active() : problem.capacity;
  most_active_ = std::max(most_active_, active);
  const double size = 4 + (before + active) / 2.0;
  const double stage = problem.width() * problem.width() + 2 * problem.limits.rows;
  work_ += (1 + answer.iterations) * size * (4 * size + 2 * stage);
  return answer;
}

}  // namespace setcbf::internal
