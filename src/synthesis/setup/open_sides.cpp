#include "synthesis/setup/open_sides.hpp"

#include <algorithm>

#include "base/linalg.hpp"
#include "geometry/linear_program.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/polytope/polytopes.hpp"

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
    const int input = program.add_variables(plant.inputs());
    const int next = program.add_variables(n);
    program.add_rows(plant.input_rows, input, Vector::Ones(plant.input_rows.rows()));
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

Closure close_open_sides(const Task& task) {
  const Matrix axes = signed_axes(task.plant.states());
  const Vector extent = support(task.plant.state_rows, axes);
  Closure closure;
  closure.limit = std::max(kOpenSideLimit, 2 * task.include.lpNorm<Eigen::Infinity>());
  std::optional<LinearProgram> program;
  std::vector<Vector> rows;
  for (int side = 0; side < axes.rows(); ++side) {
    if (extent(side) <= closure.limit) continue;
    if (!program) program = look_ahead(task.plant);
    program->set_costs(0, -axes.row(side));
    const bool solved = program->solve() == LinearProgram::Outcome::optimal;
    const double support_value = solved ? -program->objective() : extent(side);
    if (support_value > kFurthestSide) closure.chosen.push_back(side);
    rows.emplace_back(axes.row(side) /
                      (support_value > kFurthestSide ? closure.limit : 1.5 * support_value));
  }
  closure.rows = from_rows(rows, axes.cols());
  return closure;
}

}  // namespace setcbf::internal
