#include <algorithm>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/polytope/polytopes.hpp"
#include "synthesis/setup/open_sides.hpp"
#include "synthesis/tightening/choose.hpp"

namespace setcbf::internal {
namespace {

/// In scaled units, of which one moves a state through its range in a step or so.
constexpr double kFurthestInput = 10;
/// Keeps a bound from touching the limits that imply it.
constexpr double kSpareRange = 1.01;

}  // namespace

void Ranges::impose(Index component, Tightening& tightening) const {
  if (tightening.lower.size() == 0) {
    tightening.lower = Vector::Constant(lower.size(), -kInfinity);
    tightening.upper = -tightening.lower;
  }
  tightening.lower(component) = std::max(tightening.lower(component), lower(component));
  tightening.upper(component) = std::min(tightening.upper(component), upper(component));
}

Ranges find_ranges(const Problem& problem, const Model& model) {
  const Frame& frame = model.frame;
  const Index n = frame.x_eq.size();
  const Index m = frame.u_eq.size();
  const Index size = model.plant.states();
  const Task task = make_task(problem, model);
  const Closure closure = close_open_sides(task.plant, task.include);
  const Vector of_states = support(stack(task.plant.state_rows, closure.rows), signed_axes(size));
  const Vector of_inputs = support(
      normalise(halfspaces(model.sampled.widened_input_limits()), frame.u_eq, frame.u_scale),
      signed_axes(m));

  const Vector rest = stack(frame.x_eq, frame.u_eq);
  const Vector scale = kSpareRange * stack(frame.x_scale, frame.u_scale);
  const auto ends = [&](Index side) -> Vector {
    return stack(of_states.segment(side * size, n).cwiseMin(1e3 * kOpenSideLimit),
                 of_inputs.segment(side * m, m).cwiseMin(kFurthestInput));
  };
  Ranges ranges{rest - scale.cwiseProduct(ends(1)), rest + scale.cwiseProduct(ends(0)),
                std::vector<bool>(n + m, false)};
  for (const int side : closure.chosen) {
    if (side % size < n) ranges.arbitrary[side % size] = true;
  }
  for (Index j = 0; j < m; ++j)
    ranges.arbitrary[n + j] = std::max(of_inputs(j), of_inputs(m + j)) > kFurthestInput;
  return ranges;
}

}  // namespace setcbf::internal
