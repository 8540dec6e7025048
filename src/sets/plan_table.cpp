#include "sets/plan_table.hpp"

#include <algorithm>

namespace setcbf::internal {
namespace {

/// Cold starts on random plants took up to a third of this many changes per active constraint.
constexpr int kChangesPerActiveConstraint = 60;

std::vector<double> plan_entries(const Matrix& by_columns) {
  return {by_columns.data(), by_columns.data() + by_columns.size()};
}

template <class T>
runtime::Array<T> plan_array(const std::vector<T>& values) {
  return {values.data(), static_cast<int>(values.size())};
}

void compress_limits(PlanTable& table, const Matrix& rows, int first_column) {
  for (Index i = 0; i < rows.rows(); ++i) {
    for (int j = 0; j < rows.cols(); ++j) {
      if (rows(i, j) == 0) continue;
      table.limit_columns.push_back(first_column + j);
      table.limit_values.push_back(rows(i, j));
    }
    table.limit_starts.push_back(static_cast<int>(table.limit_values.size()));
  }
}

}  // namespace

PlanTable::PlanTable(const Predictive& set, const Plant& plant, Part part) : limit_starts{0} {
  const Index n = plant.states();
  const Index m = plant.inputs();
  const Tube tube = make_tube(set, plant);
  sizes.states = static_cast<int>(n);
  sizes.inputs = static_cast<int>(m);
  sizes.stages = set.horizon;
  sizes.limits = static_cast<int>(tube.bounds.rows());
  sizes.terminal_count = static_cast<int>(set.terminal.size());
  sizes.capacity = set.capacity;
  sizes.iteration_bound = kChangesPerActiveConstraint * (set.capacity + 1);
  sizes.weight_stride = tube.bounds.cols() == 1 ? 0 : sizes.limits;

  Matrix map(n + m, n + m);
  map << (plant.A + plant.B * set.gain) / set.contraction, plant.B / set.contraction, set.gain,
      Matrix::Identity(m, m);
  step = plan_entries(map.transpose());
  compress_limits(*this, tube.state_rows, 0);
  compress_limits(*this, plant.input_rows, sizes.states);
  terminal_rows = plan_entries(set.terminal.rows.transpose());

  Matrix bounds = tube.bounds;
  Vector terminal_bounds = Vector::Ones(set.terminal.size());
  sizes.exit_weight = 1;
  if (part == Part::core) {
    bounds -= tube.w_supports;
    terminal_bounds -= tube.terminal_plant.disturbance.support(set.terminal.rows);
    sizes.exit_weight = 1 / set.contraction;
  }
  weights = plan_entries(bounds.cwiseInverse());
  terminal_weights = plan_entries(terminal_bounds.cwiseInverse());
}

runtime::Horizon<double> PlanTable::view() const {
  runtime::Horizon<double> problem = sizes;
  problem.step = plan_array(step);
  problem.limit_starts = plan_array(limit_starts);
  problem.limit_columns = plan_array(limit_columns);
  problem.limit_values = plan_array(limit_values);
  problem.weights = plan_array(weights);
  problem.terminal_rows = plan_array(terminal_rows);
  problem.terminal_weights = plan_array(terminal_weights);
  return problem;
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
  const double stage = problem.width() * problem.width() + 2 * problem.limits;
  work_ += (1 + answer.iterations) * size * (4 * size + 2 * stage);
  return answer;
}

}  // namespace setcbf::internal
