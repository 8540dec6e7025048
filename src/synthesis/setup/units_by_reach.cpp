#include "synthesis/setup/units_by_reach.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/measure/outer_bound.hpp"
#include "synthesis/polytope/polytopes.hpp"
#include "synthesis/setup/open_sides.hpp"
#include "synthesis/structure/subsystems.hpp"

namespace setcbf::internal {
namespace {

/// A state without limits of its own gets a new unit where the plant can take it this many further.
constexpr double kFarInUnits = 4;

}  // namespace

Model with_units_by_reach(const Problem& problem, const Model& model, const Progress& progress) {
  const Plant plant = make_task(problem, model).plant;
  const Vector extent = support(plant.state_rows, signed_axes(model.plant.states()));
  std::vector<int> unlimited;
  for (const int state : model.frame.seen_states()) {
    if (std::max(extent(state), extent(model.plant.states() + state)) > kOpenSideLimit)
      unlimited.push_back(state);
  }
  if (unlimited.empty()) return model;
  std::vector<int> states = model.frame.seen_states();
  for (auto i = static_cast<int>(model.sampled.A.rows()); i < model.plant.states(); ++i)
    states.push_back(i);
  const Plant seen = restricted(plant, {states, first_indices(model.plant.inputs())});
  if (close_open_sides(seen, Matrix()).chosen.empty()) return model;
  const Vector reach = axis_reach(model.plant, unlimited, progress);
  Frame frame = model.frame;
  for (int k = 0; k < reach.size(); ++k) {
    if (reach(k) > kFarInUnits && std::isfinite(reach(k))) frame.x_scale(unlimited[k]) *= reach(k);
  }
  return frame.x_scale == model.frame.x_scale ? model : model_to_design_for(problem, frame);
}

}  // namespace setcbf::internal
