// Runs a plan over a Horizon, and differentiates its constraints by the adjoint recursion. Each
// costs (states + inputs)^2 multiply-adds for each stage.
#pragma once

#include "runtime/oracles/predictive_data.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// A constraint and its weighted value.
template <class Real>
struct Tightest {
  int constraint;
  Real value;
};

namespace horizon {

/// A limit, before weighting, at one stage's [y; v].
template <class Real>
SETCBF_INLINE Real limit_value(const Horizon<Real>& problem, int limit, const Real* point) {
  Real sum = 0;
  for (int k = problem.limit_starts[limit]; k < problem.limit_starts[limit + 1]; ++k) {
    sum += problem.limit_values[k] * point[problem.limit_columns[k]];
  }
  return sum;
}

template <class Real>
SETCBF_INLINE Real terminal_value(const Horizon<Real>& problem, int row, const Real* state) {
  return dot(problem.terminal_rows.data + row * problem.states, state, problem.states);
}

/// The weighted value of a constraint on a path, which holds [y; v] for each stage.
template <class Real>
Real value(const Horizon<Real>& problem, int constraint, const Real* path) {
  const int row = constraint - problem.stages * problem.limits;
  if (row >= 0) {
    return problem.terminal_weights[row] *
           terminal_value(problem, row, path + problem.stages * problem.width());
  }
  const int stage = constraint / problem.limits;
  const int limit = constraint % problem.limits;
  return problem.weights[stage * problem.weight_stride + limit] *
         limit_value(problem, limit, path + stage * problem.width());
}

/// Writes the derivatives of a constraint's weighted value by the first state and by the
/// corrections that act on it. `scratch` holds 2 * width numbers.
template <class Real>
void differentiate(const Horizon<Real>& problem, int constraint, Real* by_state,
                   Real* by_corrections, Real* scratch) {
  const int n = problem.states;
  const int width = problem.width();
  Real* outer = scratch;          // by [y+; v]
  Real* inner = scratch + width;  // by [y; c]
  for (int i = 0; i < 2 * width; ++i) scratch[i] = 0;

  int stage = problem.stages_before(constraint) - 1;
  const int row = constraint - problem.stages * problem.limits;
  if (row >= 0) {
    for (int i = 0; i < n; ++i) {
      outer[i] = problem.terminal_weights[row] * problem.terminal_rows[row * n + i];
    }
  } else {
    const int limit = constraint % problem.limits;
    const Real weight = problem.weights[stage * problem.weight_stride + limit];
    for (int k = problem.limit_starts[limit]; k < problem.limit_starts[limit + 1]; ++k) {
      const int column = problem.limit_columns[k];
      (column < n ? inner : outer)[column] = weight * problem.limit_values[k];
    }
  }
  for (int used = width; stage >= 0; --stage, used = n) {
    for (int j = 0; j < width; ++j) {
      Real sum = inner[j];
      for (int i = 0; i < used; ++i) sum += outer[i] * problem.step[i * width + j];
      inner[j] = sum;
    }
    for (int j = n; j < width; ++j) by_corrections[stage * problem.inputs + j - n] = inner[j];
    for (int j = 0; j < n; ++j) outer[j] = inner[j];
    for (int j = 0; j < width; ++j) inner[j] = 0;
  }
  for (int i = 0; i < n; ++i) by_state[i] = outer[i];
}

/// Fills in the input of the stage at `point`, and the state of the next. Null corrects nothing.
template <class Real>
void advance(const Horizon<Real>& problem, const Real* correction, Real* point) {
  const int n = problem.states;
  const int width = problem.width();
  for (int i = 0; i < width; ++i) {
    const Real* row = problem.step.data + i * width;
    Real sum = 0;
    for (int j = 0; j < n; ++j) sum += row[j] * point[j];
    if (correction != nullptr) {
      for (int j = n; j < width; ++j) sum += row[j] * correction[j - n];
    }
    point[i < n ? width + i : i] = sum;
  }
}

/// Whether the state is in `level` times the terminal set. The search starts at the row `suspect`,
/// which then names the row that says no.
template <class Real>
bool has_arrived(const Horizon<Real>& problem, const Real* state, Real level, int& suspect) {
  if (problem.exit_weight == 0) return false;
  for (int tried = 0; tried < problem.terminal_count; ++tried) {
    if (!(problem.exit_weight * terminal_value(problem, suspect, state) <= level)) return false;
    if (++suspect == problem.terminal_count) suspect = 0;
  }
  return true;
}

/// Runs a plan of `planned` corrections from the state at the start of `path`, and returns the
/// constraint furthest above `level`, or {-1, level}.
///
/// The terminal set is invariant, so the run ends once it is reached. With `stop_early` it also
/// ends at the first stage that breaks a constraint: repairing a plan from its start takes the
/// fewest steps. Without, the value returned is an upper bound on the gauge.
template <class Real>
Tightest<Real> run(const Horizon<Real>& problem, const Real* corrections, int planned, Real level,
                   bool stop_early, Real* path) {
  Tightest<Real> worst{-1, level};
  int suspect = 0;
  Real* point = path;
  for (int stage = 0; stage < problem.stages; ++stage, point += problem.width()) {
    if (stop_early && worst.constraint >= 0) return worst;
    if (stage >= planned && has_arrived(problem, point, worst.value, suspect)) return worst;
    advance(problem, stage < planned ? corrections + stage * problem.inputs : nullptr, point);
    const Real* weights = problem.weights.data + stage * problem.weight_stride;
    for (int limit = 0; limit < problem.limits; ++limit) {
      const Real value = weights[limit] * limit_value(problem, limit, point);
      if (value > worst.value) worst = {stage * problem.limits + limit, value};
    }
  }
  if (stop_early && worst.constraint >= 0) return worst;
  for (int row = 0; row < problem.terminal_count; ++row) {
    const Real value = problem.terminal_weights[row] * terminal_value(problem, row, point);
    if (value > worst.value) worst = {problem.stages * problem.limits + row, value};
  }
  // An overflow anywhere reaches the last state, and must not read as a plan that works.
  if (!is_finite(terminal_value(problem, 0, point))) {
    return {0, infinity<Real>()};
  }
  return worst;
}

}  // namespace horizon
}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
