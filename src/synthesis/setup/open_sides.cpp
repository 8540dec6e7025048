#include "synthesis/setup/open_sides.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "geometry/linear_program.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/polytope/polytopes.hpp"
#include "synthesis/verdicts.hpp"

namespace setcbf::internal {
namespace {

constexpr double kFurthestSide = 1e4;
constexpr Index kLookAheadVariables = 400;

/// The states from which some inputs keep the limits for a while. The state comes first.
LinearProgram look_ahead(const Plant& plant) {
  const Index n = plant.states();
  const Index steps = std::max(n, kLookAheadVariables / (n + plant.inputs()));
  LinearProgram program;
  int state = program.add_variables(n, -10 * kFurthestSide, 10 * kFurthestSide);
  for (Index k = 0; k < steps; ++k) {
    program.add_rows(plant.state_rows, state, Vector::Ones(plant.state_rows.rows()));
    const int input = program.add_variables(plant.inputs());  // right after the state
    const int next = program.add_variables(n);
    const Matrix limits = plant.input_rows_under(Matrix::Zero(plant.inputs(), n));
    program.add_rows(beside(limits, plant.input_rows), input - static_cast<int>(n),
                     Vector::Ones(limits.rows()));
    for (int i = 0; i < n; ++i) {
      LinearProgram::Terms terms{{next + i, -1}};
      append(terms, state, plant.A.row(i));
      append(terms, input, plant.B.row(i));
      program.add_row(terms, 0, 0);
    }
    state = next;
  }
  return program;
}

}  // namespace

Closure close_open_sides(const Plant& plant, const Matrix& include, double side_limit) {
  const Matrix axes = signed_axes(plant.states());
  const Vector extent = support(plant.state_rows, axes);
  Closure closure;
  const bool given = std::isfinite(side_limit);
  closure.limit =
      std::max(given ? side_limit : kOpenSideLimit, 2 * include.lpNorm<Eigen::Infinity>());
  const double furthest = given ? closure.limit : kFurthestSide;
  std::optional<LinearProgram> program;
  std::vector<Vector> rows;
  for (int side = 0; side < axes.rows(); ++side) {
    if (extent(side) <= closure.limit) continue;
    if (!program) program = look_ahead(plant);
    program->set_costs(0, -axes.row(side));
    const bool solved = program->solve() == LinearProgram::Outcome::optimal;
    const double support_value = solved ? -program->objective() : extent(side);
    if (support_value > furthest) closure.chosen.push_back(side);
    rows.emplace_back(axes.row(side) /
                      (support_value > furthest ? closure.limit : 1.5 * support_value));
  }
  closure.rows = from_rows(rows, axes.cols());
  return closure;
}

std::vector<std::string> closure_notes(const Model& model, const std::vector<int>& states,
                                       const Closure& closure, const Vector& extent) {
  const auto count = static_cast<int>(extent.size() / 2);
  const auto n = static_cast<int>(model.plant.states());
  std::vector<std::string> notes;
  for (const int side : closure.chosen) {
    if (extent(side) < 0.9 * closure.limit) continue;
    const bool high = side < count;
    const int state = states[side % count];
    notes.push_back(fmt::format(
        "The maximal set is unbounded or very long towards {}, so it was closed by the generous "
        "limit {} {} {:.6g}. Add a limit there to choose another.",
        side_name(model, high ? state : n + state), model.sampled.augmented_names()[state],
        high ? "<=" : ">=",
        model.origin(state) + (high ? 1 : -1) * closure.limit * model.scale(state)));
  }
  return notes;
}

}  // namespace setcbf::internal
