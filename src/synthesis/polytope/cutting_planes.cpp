#include "synthesis/polytope/cutting_planes.hpp"

#include <algorithm>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/polytope/one_step_program.hpp"
#include "synthesis/polytope/vertex_certificate.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kMostCutSimplices = 60'000;
constexpr Index kMostCutStates = 14;
/// A facet nearer to the origin than this leaves no interior worth the name.
constexpr double kThinnest = 1e-6;
/// Cuts that are all shallower than this are converging on a limit that they will not reach.
constexpr double kShallowest = 1e-9;

struct Counterexample {
  Index vertex;
  OneStepProgram::Step step;
};

/// The vertices that miss by more than the tolerance, the worst first. Nothing if a solve fails.
std::optional<std::vector<Counterexample>> find_counterexamples(CuttingPlaneResult& state,
                                                                const std::vector<Plant>& plants,
                                                                const CuttingPlaneOptions& rule) {
  const Matrix& vertices = state.set.hull.planes;
  std::vector<Counterexample> failures;
  state.excess = 0;
  for (const Plant& plant : plants) {
    OneStepProgram search(state.set.rows, next_levels(state.set.rows, plant, rule.contraction),
                          plant);
    for (Index j = 0; j < vertices.rows(); ++j) {
      std::optional<OneStepProgram::Step> step = search.best(vertices.row(j));
      if (!step) return std::nullopt;
      state.excess = std::max(state.excess, step->excess);
      if (step->excess > rule.tolerance) failures.push_back({j, std::move(*step)});
    }
    state.work += search.work();
  }
  // Qhull's share, in the same multiply-adds.
  state.work +=
      static_cast<double>(1'000 * (state.set.hull.simplices.size() * vertices.cols() + 50));
  std::stable_sort(failures.begin(), failures.end(),
                   [](const Counterexample& a, const Counterexample& b) {
                     return a.step.excess > b.step.excess;
                   });
  return failures;
}

/// One cut for each counterexample that no deeper cut removes. Nothing when one reaches the origin.
std::optional<Matrix> choose_cuts(const std::vector<Counterexample>& failures,
                                  const Matrix& vertices, double slack) {
  std::vector<Vector> cuts;
  for (const auto& [index, step] : failures) {
    const double offset = step.offset - slack;
    if (offset <= kThinnest * step.normal.norm()) return std::nullopt;
    const Vector vertex = vertices.row(index);
    const auto removes = [&](const Vector& cut) { return cut.dot(vertex) > 1 + 1e-12; };
    if (std::none_of(cuts.begin(), cuts.end(), removes)) cuts.emplace_back(step.normal / offset);
  }
  return from_rows(cuts, vertices.cols());
}

std::optional<CuttingPlaneResult::End> cut_once(CuttingPlaneResult& state,
                                                const std::vector<Plant>& plants,
                                                const CuttingPlaneOptions& rule) {
  const std::optional<std::vector<Counterexample>> failures =
      find_counterexamples(state, plants, rule);
  if (!failures) return CuttingPlaneResult::End::stalled;
  if (failures->empty()) return CuttingPlaneResult::End::settled;
  if (state.excess + rule.slack < kShallowest) return CuttingPlaneResult::End::stalled;
  const std::optional<Matrix> cuts = choose_cuts(*failures, state.set.hull.planes, rule.slack);
  if (!cuts) return CuttingPlaneResult::End::collapsed;
  if (state.work > rule.max_work) return CuttingPlaneResult::End::too_much_work;
  std::optional<ListedPolytope> next = list_polytope(stack(state.set.rows, *cuts));
  if (!next || next->rows.rows() > rule.max_facets) return CuttingPlaneResult::End::too_many_facets;
  state.set = std::move(*next);
  return std::nullopt;
}

}  // namespace

std::optional<double> ListedPolytope::volume() const {
  return polytope_volume(hull.planes, {true, hull.simplices, hull.owners});
}

std::optional<ListedPolytope> list_polytope(const Matrix& rows) {
  if (rows.cols() > kMostCutStates) return std::nullopt;
  std::optional<ConvexHull> hull = convex_hull(rows, kMostCutSimplices);
  if (!hull) return std::nullopt;
  Matrix kept = select_rows(rows, hull->corners);
  return ListedPolytope{std::move(kept), compact(std::move(*hull))};
}

CuttingPlaneResult cut_down(ListedPolytope start, const std::vector<Plant>& plants,
                            const CuttingPlaneOptions& rule,
                            const std::function<void(double)>& on_progress) {
  CuttingPlaneResult state;
  state.set = std::move(start);
  for (;;) {
    on_progress(state.work);
    if (const std::optional<CuttingPlaneResult::End> end = cut_once(state, plants, rule)) {
      state.end = *end;
      return state;
    }
  }
}

ListedPolytope without_needless_facets(ListedPolytope set, const std::vector<Plant>& plants,
                                       const Matrix& limits, const CuttingPlaneOptions& rule) {
  for (Index facet = set.rows.rows() - 1; facet >= 0; --facet) {
    std::vector<int> others = first_indices(set.rows.rows());
    others.erase(others.begin() + facet);
    std::optional<ListedPolytope> larger = list_polytope(select_rows(set.rows, others));
    if (!larger || larger->rows.rows() + 1 != set.rows.rows() ||
        !((larger->hull.planes * limits.transpose()).maxCoeff() <= 1 + 1e-12))
      continue;
    CuttingPlaneResult trial;
    trial.set = std::move(*larger);
    const auto failures = find_counterexamples(trial, plants, rule);
    if (failures && failures->empty()) set = std::move(trial.set);
  }
  return set;
}

}  // namespace setcbf::internal
