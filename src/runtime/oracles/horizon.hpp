// Runs a plan over a Horizon, and differentiates its constraints by the adjoint recursion. A stage
// of a run costs (states + limits) (states + inputs) multiply-adds, and one of the recursion
// states (states + inputs). A path holds [y; c] for each stage, `Horizon::spacing` apart.
#pragma once

#include "runtime/common/row.hpp"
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

/// One row of a table at a point.
template <class Real>
SETCBF_INLINE Real row_value(const Table<Real>& table, int row, const Real* point, int size) {
  Real sum = 0;
  for (int j = 0; j < size; ++j) sum += table.columns[j * table.stride + row] * point[j];
  return sum;
}

/// The weighted value of a constraint on a path.
template <class Real>
Real value(const Horizon<Real>& problem, int constraint, const Real* path) {
  const int row = constraint - problem.stages * problem.limits.rows;
  if (row >= 0) {
    return problem.terminal_weights[row] * row_value(problem.terminal, row,
                                                     path + problem.stages * problem.spacing(),
                                                     problem.states);
  }
  const int stage = constraint / problem.limits.rows;
  const int limit = constraint % problem.limits.rows;
  return problem.weights[stage * problem.weight_stride + limit] *
         row_value(problem.limits, limit, path + stage * problem.spacing(), problem.width());
}

/// Writes the derivatives of a constraint's weighted value by the first state and by the
/// corrections that act on it. `scratch` holds 2 * spacing numbers.
template <class Real>
void differentiate(const Horizon<Real>& problem, int constraint, Real* by_state,
                   Real* by_corrections, Real* scratch) {
  const int n = problem.states;
  const int m = problem.inputs;
  Real* later = scratch;
  Real* earlier = scratch + problem.spacing();
  const int row = constraint - problem.stages * problem.limits.rows;
  int stage = problem.stages;
  if (row >= 0) {
    for (int i = 0; i < n; ++i)
      later[i] = problem.terminal_weights[row] *
                 problem.terminal.columns[i * problem.terminal.stride + row];
  } else {
    stage = constraint / problem.limits.rows;
    const int limit = constraint % problem.limits.rows;
    const Real weight = problem.weights[stage * problem.weight_stride + limit];
    for (int j = 0; j < n + m; ++j)
      later[j] = weight * problem.limits.columns[j * problem.limits.stride + limit];
    copy<Real>(later + n, m, by_corrections + stage * m);
  }
  while (--stage >= 0) {
    multiply<Real>(problem.adjoint.data, n + m, later, n, earlier);
    for (int j = 0; j < m; ++j) by_corrections[stage * m + j] = earlier[n + j];
    Real* done = later;
    later = earlier;
    earlier = done;
  }
  copy<Real>(later, n, by_state);
}

/// Fills in the correction of the stage at `point`, and the state of the next. Null corrects
/// nothing.
template <class Real>
SETCBF_INLINE void advance(const Horizon<Real>& problem, const Real* correction, Real* point) {
  for (int j = 0; j < problem.inputs; ++j)
    point[problem.states + j] = correction != nullptr ? correction[j] : 0;
  multiply<Real>(problem.step.data, problem.states, point, problem.width(),
                 point + problem.spacing());
}

/// The input of a stage whose correction is filled in.
template <class Real>
Real input(const Horizon<Real>& problem, int j, const Real* point) {
  return dot(problem.gain.data + j * problem.states, point, problem.states) +
         point[problem.states + j];
}

/// The values of a block of 8 rows of a table.
template <class Real>
struct RowBlock {
  using S = Simd<Real>;
  static constexpr int kRows = 8;
  static constexpr int kPacks = kRows / S::kLanes;

  SETCBF_INLINE RowBlock(const Table<Real>& table, int first, const Real* point, int size) {
    const Real* at = table.columns.data + first;
    const int stride = table.stride;
    SETCBF_UNROLL
    for (int k = 0; k < kPacks; ++k) packs[k] = S::load(at + k * S::kLanes) * point[0];
    for (int j = 1; j < size; ++j) {
      at += stride;
      SETCBF_UNROLL
      for (int k = 0; k < kPacks; ++k) packs[k] += S::load(at + k * S::kLanes) * point[j];
    }
  }

  SETCBF_INLINE Real largest() const {
    auto top = packs[0];
    SETCBF_UNROLL
    for (int k = 1; k < kPacks; ++k) top = S::max(packs[k], top);
    return S::largest(top);
  }

  typename S::Pack packs[kPacks];
};

/// Calls `see` with each pack of a table's weighted values, and its first row.
template <class Real, class See>
SETCBF_INLINE void each_value(const Table<Real>& table, const Real* weights, const Real* point,
                              int size, See see) {
  using Block = RowBlock<Real>;
  for (int first = 0; first < table.rows; first += Block::kRows) {
    const Block block(table, first, point, size);
    SETCBF_UNROLL
    for (int k = 0, at = first; k < Block::kPacks; ++k, at += Block::S::kLanes)
      see(block.packs[k] * Block::S::load(weights + at), at);
  }
}

/// Whether the state is in `level` times the terminal set. The search starts at the block of rows
/// `suspect`, which then names the one that says no.
template <class Real>
SETCBF_INLINE bool has_arrived(const Horizon<Real>& problem, const Real* state, Real level,
                               int& suspect) {
  using Block = RowBlock<Real>;
  if (problem.exit_weight == 0) return false;
  for (int tried = 0; tried < problem.terminal.stride; tried += Block::kRows) {
    const Block block(problem.terminal, suspect, state, problem.states);
    if (!(problem.exit_weight * block.largest() <= level)) return false;
    suspect = suspect + Block::kRows == problem.terminal.stride ? 0 : suspect + Block::kRows;
  }
  return true;
}

/// Runs a plan of `planned` corrections from the state at the start of `path`. For each stage and
/// at last for the terminal set, it calls `judge(table, weights, point, size, first constraint)`,
/// and stops where that returns false. The terminal set is invariant, so the run also ends once it
/// is within `level` times that. False after an overflow, which must not read as a plan that works.
template <class Real, class Judge>
SETCBF_INLINE bool run(const Horizon<Real>& problem, const Real* corrections, int planned,
                       const Real& level, Real* point, Judge judge) {
  int suspect = 0;
  int stage = 0;
  for (; stage < problem.stages; ++stage, point += problem.spacing()) {
    if (stage >= planned && has_arrived(problem, point, level, suspect)) break;
    advance(problem, stage < planned ? corrections + stage * problem.inputs : nullptr, point);
    if (!judge(problem.limits, problem.weights.data + stage * problem.weight_stride, point,
               problem.width(), stage * problem.limits.rows))
      return true;
  }
  if (stage == problem.stages) {
    judge(problem.terminal, problem.terminal_weights.data, point, problem.states,
          stage * problem.limits.rows);
  }
  return is_finite(row_value(problem.terminal, 0, point, problem.states));
}

/// A plan's upper bound on the gauge of the state at the start of `path`.
template <class Real>
Real gauge(const Horizon<Real>& problem, const Real* corrections, int planned, Real* path) {
  using S = Simd<Real>;
  auto top = S::all(0);
  Real level = 0;
  const auto judge = [&](const Table<Real>& table, const Real* weights, const Real* point, int size,
                         int /*first*/) {
    each_value(table, weights, point, size,
               [&](auto values, int /*at*/) { S::raise(top, values); });
    level = S::largest(top);
    return true;
  };
  return run(problem, corrections, planned, level, path, judge) ? level : infinity<Real>();
}

/// The highest constraint of the first stage that has one above `level`, which is not negative, or
/// {-1, level}. Repairing a plan from its start takes the fewest steps.
template <class Real>
Tightest<Real> first_broken(const Horizon<Real>& problem, const Real* corrections, int planned,
                            Real level, Real* path) {
  int broken = -1;
  const auto judge = [&](const Table<Real>& table, const Real* weights, const Real* point, int size,
                         int first) {
    typename Simd<Real>::ArgMax highest(level);
    each_value(table, weights, point, size, [&](auto values, int at) { highest.see(values, at); });
    const int row = highest.position();
    if (row >= 0) broken = first + row;
    return row < 0;
  };
  if (!run(problem, corrections, planned, level, path, judge)) return {0, infinity<Real>()};
  return {broken, broken < 0 ? level : value(problem, broken, path)};
}

}  // namespace horizon
}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
