#include "synthesis/predictive/plan_facets.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "base/linalg.hpp"
#include "geometry/convex_hull.hpp"
#include "geometry/dense_program.hpp"
#include "geometry/polyhedron.hpp"
#include "sets/plan_table.hpp"
#include "synthesis/polytope/vertex_certificate.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kMostProjectedStates = 8;
constexpr Index kMostProjectedSimplices = 40'000;
constexpr double kProjectionWork = 1e10;  // multiply-adds (docs/limits.md)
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

class ConvexHullMethod {
 public:
  ConvexHullMethod(const Predictive& set, const Plant& plant, Index most_rows)
      : gauge_(set, plant), most_rows_(most_rows) {}

  /// The rows, followed by facets that cut off the vertices without a plan. Nothing when the work
  /// runs out. `hull` is that of the rows.
  std::optional<Matrix> cut(const Matrix& rows, const ConvexHull& hull) {
    const Matrix& vertices = hull.planes;
    Matrix outward = Matrix::Zero(vertices.rows(), vertices.cols());
    for (Index k = 0; k < hull.simplices.rows(); ++k) {
      for (const int corner : hull.simplices.row(k))
        outward.row(hull.owners[k]) += rows.row(corner);
    }
    std::vector<int> order(vertices.rows());
    std::iota(order.begin(), order.end(), 0);
    order_by_halves(vertices, order.data(), order.data() + order.size());
    work_ += 2'000.0 * static_cast<double>(hull.simplices.size() * vertices.cols());

    rows_ = select_rows(rows, hull.corners);
    const Index known = rows_.rows();
    DenseProgram polytope(rows_);
    for (const int index : order) {
      Vector vertex = vertices.row(index);
      if (inside_.count(rounded(vertex)) > 0) continue;
      // A vertex is only as exact as the hull, so it is measured by the rows that made it.
      const double level = (rows_.topRows(known) * vertex).maxCoeff() + kProjectionTolerance;
      Finding finding =
          (rows_ * vertex).maxCoeff() > level ? Finding::cut : examine(vertex, polytope);
      // Following the same direction to a true vertex finds facets that would else take a new hull.
      while (finding == Finding::cut &&
             polytope.maximize(outward.row(index).normalized()) == DenseProgram::Outcome::optimal) {
        finding = examine(polytope.point(), polytope);
      }
      if (finding == Finding::failure) return std::nullopt;
    }
    work_ += polytope.work();
    return rows_;
  }

  double share_done() const { return (work_ + gauge_.work()) / kProjectionWork; }

 private:
  enum class Finding { inside, cut, failure };

  Finding examine(const Vector& vertex, DenseProgram& polytope) {
    const std::vector<double> key = rounded(vertex);
    if (inside_.count(key) > 0) return Finding::inside;
    const double level = (rows_ * vertex).maxCoeff() + kProjectionTolerance;
    const PlanGauge::Answer answer = gauge_(vertex);
    if (!answer.converged || share_done() > 1 || rows_.rows() > most_rows_) return Finding::failure;
    if (gauge_.facet().dot(vertex) > level) {
      rows_ = stack(rows_, gauge_.facet().transpose());
      polytope.add_row(gauge_.facet());
      return Finding::cut;
    }
    inside_.insert(key);
    return answer.gauge <= level + kProjectionTolerance / 2 ? Finding::inside : Finding::failure;
  }

  static std::vector<double> rounded(const Vector& vertex) {
    std::vector<double> key;
    for (const double entry : vertex) key.push_back(std::round(1e12 * entry));
    return key;
  }

  PlanGauge gauge_;
  Index most_rows_;
  Matrix rows_;
  std::set<std::vector<double>> inside_;
  double work_ = 0;
};

}  // namespace

std::optional<ListedPolytope> list_plan_facets(const Predictive& set, const Plant& plant,
                                               Index max_facets, const Progress& progress) {
  if (plant.states() > kMostProjectedStates) return std::nullopt;
  Matrix rows = stack(plant.state_rows, set.closing_rows) / set.level;
  // Some of the first rows may turn out to be redundant.
  ConvexHullMethod projection(set, plant, max_facets + rows.rows());
  while (projection.share_done() <= 1) {
    report(progress, "listing facets", projection.share_done());
    const std::optional<ConvexHull> hull = convex_hull(rows, kMostProjectedSimplices);
    if (!hull) break;
    std::optional<Matrix> more = projection.cut(rows, *hull);
    if (!more) break;
    rows = std::move(*more);
    if (rows.rows() > static_cast<Index>(hull->corners.size())) continue;
    if (rows.rows() > max_facets) break;
    return ListedPolytope{rows, compact(*hull)};
  }
  return std::nullopt;
}

}  // namespace setcbf::internal
