// The convex hull method of projection (Lassez and Lassez, 1992), from outside: each vertex of the
// rows so far that has no plan yields a facet that cuts it off.
#include "synthesis/plan_facets.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "base/linalg.hpp"
#include "geometry/convex_hull.hpp"
#include "geometry/polyhedron.hpp"
#include "sets/plan_table.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kMostProjectedStates = 8;
constexpr Index kMostProjectedSimplices = 40'000;
constexpr double kProjectionWork = 1e10;  // a few seconds
constexpr double kProjectionTolerance = 2e-11;

/// Orders points so that neighbours follow each other, which makes warm starts short.
void order_by_halves(const Matrix& points, int* first, int* last) {
  if (last - first < 3) return;
  Vector low = points.row(*first);
  Vector high = low;
  for (const int* index = first; index != last; ++index) {
    low = low.cwiseMin(points.row(*index).transpose());
    high = high.cwiseMax(points.row(*index).transpose());
  }
  Index axis = 0;
  (high - low).maxCoeff(&axis);
  std::stable_sort(first, last, [&](int a, int b) { return points(a, axis) < points(b, axis); });
  order_by_halves(points, first, first + (last - first) / 2);
  order_by_halves(points, first + (last - first) / 2, last);
}

class Projection {
 public:
  Projection(const Predictive& set, const Plant& plant) : gauge_(set, plant) {}

  /// Facets that cut off the vertices without a plan. Nothing when the work runs out.
  std::optional<Matrix> cuts(const Matrix& rows, const Matrix& vertices) {
    std::vector<int> order(vertices.rows());
    std::iota(order.begin(), order.end(), 0);
    order_by_halves(vertices, order.data(), order.data() + order.size());
    work_ += 2'000.0 * static_cast<double>(vertices.size() * vertices.cols());
    std::vector<Vector> found;
    for (const int index : order) {
      const Vector vertex = vertices.row(index);
      const std::vector<double> key = rounded(vertex);
      if (inside_.count(key) > 0) continue;
      // A vertex is only as exact as the hull, so it is measured by the rows that made it.
      const double level = (rows * vertex).maxCoeff() + kProjectionTolerance;
      const auto cuts_off = [&](const Vector& facet) { return facet.dot(vertex) > level; };
      if (std::any_of(found.rbegin(), found.rend(), cuts_off)) continue;
      const PlanGauge::Answer answer = gauge_(vertex);
      if (!answer.converged || share_done() > 1) return std::nullopt;
      if (cuts_off(gauge_.facet())) {
        found.push_back(gauge_.facet());
      } else if (answer.gauge <= level + kProjectionTolerance / 2) {
        inside_.insert(key);
      } else {
        return std::nullopt;
      }
    }
    return from_rows(found, rows.cols());
  }

  double share_done() const { return (work_ + gauge_.work()) / kProjectionWork; }

 private:
  static std::vector<double> rounded(const Vector& vertex) {
    std::vector<double> key;
    for (const double entry : vertex) key.push_back(std::round(1e12 * entry));
    return key;
  }

  PlanGauge gauge_;
  std::set<std::vector<double>> inside_;
  double work_ = 0;
};

}  // namespace

std::optional<Matrix> list_plan_facets(const Predictive& set, const Plant& plant, Index max_facets,
                                       const Progress& progress) {
  if (plant.states() > kMostProjectedStates) return std::nullopt;
  Projection projection(set, plant);
  Matrix rows = stack(plant.state_rows, set.closing_rows) / set.level;
  while (projection.share_done() <= 1) {
    report(progress, "listing facets", projection.share_done());
    const std::optional<ConvexHull> hull = convex_hull(rows, kMostProjectedSimplices);
    if (!hull) break;
    rows = select_rows(rows, hull->corners);
    // Some of the first rows turn out to be redundant.
    if (rows.rows() > max_facets + 2 * plant.states()) break;
    const std::optional<Matrix> cuts = projection.cuts(rows, hull->planes);
    if (!cuts) break;
    if (cuts->rows() == 0) return rows.rows() <= max_facets ? std::optional(rows) : std::nullopt;
    rows = stack(rows, *cuts);
  }
  return std::nullopt;
}

}  // namespace setcbf::internal
