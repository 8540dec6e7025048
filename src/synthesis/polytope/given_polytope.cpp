#include <fmt/core.h>

#include <cmath>

#include "base/linalg.hpp"
#include "geometry/dense_program.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/hull/hulls.hpp"
#include "synthesis/verdicts.hpp"
#include "verify/proof.hpp"

namespace setcbf::internal {
namespace {

/// Listing this many facets is slow, but decides what the test on vertices alone left open.
constexpr Index kFacetsToDecide = 50'000;

Matrix given_rows(const Task& task) {
  const Matrix& H = task.options.H;
  const Vector slack = task.options.h - H * task.model.origin;
  std::vector<Vector> rows;
  for (Index i = 0; i < H.rows(); ++i) {
    if (slack(i) == kInfinity || (slack(i) >= 0 && H.row(i).isZero(0))) continue;
    if (!(slack(i) > 0)) throw equilibrium_not_inside(task);
    rows.emplace_back(H.row(i).transpose().cwiseProduct(task.model.scale) / slack(i));
  }
  return from_rows(rows, H.cols());
}

void require_bounded(const Task& task, const Matrix& rows) {
  const std::vector<int> sides = open_sides(rows);
  if (sides.empty()) return;
  DenseProgram set(rows);
  const Matrix& limits = task.model.plant.state_rows;
  for (Index i = 0; i < limits.rows(); ++i) {
    if (set.maximize(limits.row(i), 2) == DenseProgram::Outcome::capped) {
      throw broken_limit(task, set.point());
    }
  }
  throw Refusal(fmt::format(
      "The given set is unbounded towards {}. Add a row to H and h that limits it there.",
      side_name(task.model, sides.front())));
}

}  // namespace

Found prove_given_halfspaces(const Task& task) {
  const Matrix rows = given_rows(task);
  require_bounded(task, rows);
  return accept_given(task, certify_rows(rows, task.model.plant, task.contraction, task.progress),
                      "its vertices could not be listed, no affine feedback was found that keeps "
                      "it, and a search found no state that must leave it");
}

Found prove_given_vertices(const Task& task) {
  const Plant& plant = task.model.plant;
  const Matrix points = normalised_points(task.options.vertices, task.model);
  if (!surrounds_origin(points)) throw equilibrium_not_inside(task);
  const auto decide_by_facets = [&](Index max_facets) {
    std::optional<Certified<Polytope>> listed;
    if (plant.states() <= kMostFacetedStates) {
      listed = certify_points(points, plant, task.contraction, max_facets);
    }
    if (listed && listed->answer == Certified<Polytope>::Answer::undecided) listed.reset();
    return listed;
  };
  if (auto listed = decide_by_facets(kFewFacets)) return accept_given(task, std::move(*listed), "");
  Certified<Hull> hull = certify_hull(points, plant, task.contraction, task.progress);
  if (hull.answer == Certified<Hull>::Answer::undecided) {
    if (auto listed = decide_by_facets(kFacetsToDecide)) {
      return accept_given(task, std::move(*listed), "");
    }
  }
  return accept_given(task, std::move(hull),
                      plant.disturbance.empty()
                          ? "no vertex must leave it, but rounding errors exceed the tolerance"
                          : "its facets could not be listed, it does not contract by as much as "
                            "the largest disturbance, and no vertex was found that must leave it");
}

}  // namespace setcbf::internal
