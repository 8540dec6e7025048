#include "synthesis/parameters/listed_cells.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "design/numerics.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/polytope/multi_step.hpp"
#include "synthesis/polytope/one_step_program.hpp"
#include "synthesis/room.hpp"
#include "verify/schedule_check.hpp"

namespace setcbf::internal {
namespace {

using CellEnd = CuttingPlaneResult::End;

/// A slack costs about itself times the plant's settling steps along each ray. These are such
/// costs.
constexpr double kCoarsestCellLoss = 0.3;
constexpr double kFinestCellLoss = 5e-4;
constexpr double kCellSlackFactor = 1.5;
/// A plant that settles in more steps takes several at once.
constexpr double kStepsToSettle = 30;
/// In multiply-adds, and four times as much for each state.
constexpr double kCellWork = 2e7;
constexpr Index kMostFacetsToThin = 100;
/// What a facet costs in the plane, and the most facets with more states, in the logarithm of the
/// radius.
constexpr double kCostOfPlanarFacet = 7.5e-4;
constexpr double kCostOfAllFacets = 0.08;

}  // namespace

ListedCells::ListedCells(const Problem& problem, const std::vector<const Model*>& models,
                         double room, const Progress& progress)
    : first_(*models[0]), progress_(progress), settling_(settling_steps(first_.plant)) {
  for (const Model* model : models) {
    const Task task = make_task(problem, *model);
    if (model == models[0]) closure_ = close_open_sides(task.plant, task.include);
    limits_ = stack(limits_, task.plant.state_rows);
    Model drawn_in = *model;
    drawn_in.plant = task.plant;
    for (const Plant& corner : corner_plants(drawn_in)) plants_.push_back(with_room(corner, room));
  }
  corners_ = plants_.size() / models.size();
  limits_ = stack(limits_, closure_.rows);
  auto steps = std::max(1, static_cast<int>(settling_ / kStepsToSettle));
  for (const Plant& plant : plants_) steps = std::min(steps, longest_step_count(plant, 1));
  for (const Plant& plant : plants_) hastened_.push_back(extrapolated(plant, 1, steps).plant);
  settling_ /= steps;
}

CuttingPlaneResult ListedCells::cut(double slack, Index facets) const {
  const std::optional<ListedPolytope> start = list_polytope(limits_);
  if (!start) throw Refusal("The limits of a cell have too many vertices to list.");
  const double most_work = kCellWork * std::pow(4, static_cast<double>(first_.plant.states())) *
                           std::sqrt(static_cast<double>(corners_));
  // The corners' constant terms are in their disturbances, so only the disturbed state counts.
  const CuttingPlaneOptions rule{kInfinity, 1e-11, slack, facets * 3 / 2 + 2 * start->rows.rows(),
                                 most_work};
  CuttingPlaneResult result = cut_down(*start, hastened_, rule, [&](double work) {
    report(progress_, "following the parameters", std::min(1.0, work / most_work));
  });
  if (result.end == CellEnd::settled && result.set.rows.rows() <= kMostFacetsToThin)
    result.set = without_needless_facets(std::move(result.set), plants_, limits_, rule);
  if (result.end == CellEnd::settled && result.set.rows.rows() > facets)
    result.end = CellEnd::too_many_facets;
  return result;
}

ListedPolytope ListedCells::find(Index facets, double& slack) const {
  const double coarsest = std::min(0.05, kCoarsestCellLoss / settling_);
  for (; slack > 0 && slack <= coarsest; slack *= kCellSlackFactor) {
    CuttingPlaneResult result = cut(slack, facets);
    if (result.end == CellEnd::settled) return std::move(result.set);
    if (result.end == CellEnd::collapsed) break;
  }
  const auto states = static_cast<double>(first_.plant.states());
  const double price =
      states <= 2 ? kCostOfPlanarFacet : kCostOfAllFacets / static_cast<double>(facets);
  const auto worth = [&](const ListedPolytope& set) {
    return std::log(set.volume().value_or(1)) / states -
           price * static_cast<double>(set.rows.rows());
  };
  std::optional<ListedPolytope> best;
  const double factor = states <= 2 ? kCellSlackFactor : 2.5;
  int costly = 0;
  for (double next = coarsest; next * settling_ > kFinestCellLoss && costly < 2; next /= factor) {
    // Too much slack can leave no set, and too little needs too many facets.
    CuttingPlaneResult result = cut(next, facets);
    const bool settled = result.end == CellEnd::settled;
    if (best && (!settled || worth(result.set) < worth(*best))) break;
    costly += settled || result.end == CellEnd::collapsed ? 0 : 1;
    if (!settled) continue;
    best = std::move(result.set);
    slack = next;
  }
  if (!best) throw Refusal("No listed set was found for a cell of the measured parameters.");
  return std::move(*best);
}

Polytope ListedCells::certified(const ListedPolytope& set, std::size_t model,
                                std::vector<Matrix>& inputs) const {
  const Matrix& vertices = set.hull.planes;
  inputs.clear();
  for (std::size_t corner = 0; corner < corners_; ++corner) {
    const Plant& plant = plants_[model * corners_ + corner];
    OneStepProgram program(set.rows, next_levels(set.rows, plant, kInfinity), plant);
    Matrix& own = inputs.emplace_back(Matrix::Zero(vertices.rows(), plant.inputs()));
    for (Index j = 0; j < vertices.rows(); ++j) {
      if (const std::optional<OneStepProgram::Step> step = program.best(vertices.row(j)))
        own.row(j) = step->input;
    }
  }
  Polytope result;
  result.rows = set.rows;
  result.by_vertices = {vertices, inputs[0], {true, set.hull.simplices, set.hull.owners}};
  inputs.erase(inputs.begin());
  return result;
}

std::vector<std::string> ListedCells::notes_on(const ListedPolytope& set) const {
  const Index n = first_.plant.states();
  return closure_notes(first_, first_indices(n), closure_, support(set.rows, signed_axes(n)));
}

}  // namespace setcbf::internal
