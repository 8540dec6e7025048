// The N-step problem behind a predictive set, condensed about a stabilising gain.
#pragma once

#include "runtime/base.hpp"

namespace setcbf::runtime {

/// A plan is a list of corrections c to the feedback: v = K y + c. Nothing grows along the
/// horizon, whatever the plant, because the closed loop is stable.
///
/// Constraint `stage * limits + i` is limit i at that stage. The terminal rows follow the last
/// stage. Each is scaled by its weight, so that it reads `value <= gauge`.
template <class Real>
struct Horizon {
  int states;
  int inputs;
  int stages;
  int limits;  ///< Per stage.
  int terminal_count;
  int capacity;         ///< The most constraints that can be active together.
  int iteration_bound;  ///< Per gauge, on changes to the active constraints.

  /// Takes [y; c] to [y+; v]. Square, by rows.
  Array<Real> step;

  /// The limits on [y; v], as compressed rows.
  Array<int> limit_starts;
  Array<int> limit_columns;
  Array<Real> limit_values;

  Array<Real> weights;  ///< Of limit i at stage k: weights[k * weight_stride + i].
  int weight_stride;    ///< 0 when no limit is tightened along the horizon.

  Array<Real> terminal_rows;     ///< By rows.
  Array<Real> terminal_weights;  ///< At the last stage.
  /// A plan may end early where exit_weight * rows * y <= gauge. With 0 it never does.
  Real exit_weight;

  SETCBF_INLINE constexpr int width() const { return states + inputs; }

  /// The number of stages whose corrections reach a constraint.
  SETCBF_INLINE constexpr int reach(int constraint) const {
    return constraint < stages * limits ? constraint / limits + 1 : stages;
  }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("states", self.states);
    visit("inputs", self.inputs);
    visit("stages", self.stages);
    visit("limits", self.limits);
    visit("terminal_count", self.terminal_count);
    visit("capacity", self.capacity);
    visit("iteration_bound", self.iteration_bound);
    visit("step", self.step);
    visit("limit_starts", self.limit_starts);
    visit("limit_columns", self.limit_columns);
    visit("limit_values", self.limit_values);
    visit("weights", self.weights);
    visit("weight_stride", self.weight_stride);
    visit("terminal_rows", self.terminal_rows);
    visit("terminal_weights", self.terminal_weights);
    visit("exit_weight", self.exit_weight);
  }
};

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
/// corrections that reach it. `scratch` holds 2 * width numbers.
template <class Real>
void differentiate(const Horizon<Real>& problem, int constraint, Real* by_state,
                   Real* by_corrections, Real* scratch) {
  const int n = problem.states;
  const int width = problem.width();
  Real* outer = scratch;          // by [y+; v]
  Real* inner = scratch + width;  // by [y; c]
  for (int i = 0; i < 2 * width; ++i) scratch[i] = 0;

  int stage = problem.reach(constraint) - 1;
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
/// The terminal set is invariant, so the run ends once it is reached. With `hasty` it also ends at
/// the first stage that breaks a constraint: mending a plan from its start takes the fewest steps.
/// Without, the value returned is an upper bound on the gauge.
template <class Real>
Tightest<Real> run(const Horizon<Real>& problem, const Real* corrections, int planned, Real level,
                   bool hasty, Real* path) {
  Tightest<Real> worst{-1, level};
  int suspect = 0;
  Real* point = path;
  for (int stage = 0; stage < problem.stages; ++stage, point += problem.width()) {
    if (hasty && worst.constraint >= 0) return worst;
    if (stage >= planned && has_arrived(problem, point, worst.value, suspect)) return worst;
    advance(problem, stage < planned ? corrections + stage * problem.inputs : nullptr, point);
    const Real* weights = problem.weights.data + stage * problem.weight_stride;
    for (int limit = 0; limit < problem.limits; ++limit) {
      const Real value = weights[limit] * limit_value(problem, limit, point);
      if (value > worst.value) worst = {stage * problem.limits + limit, value};
    }
  }
  if (hasty && worst.constraint >= 0) return worst;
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
