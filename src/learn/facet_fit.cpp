#include "learn/facet_fit.hpp"

#include <algorithm>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/dense_program.hpp"
#include "geometry/polyhedron.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kMostFittedVertices = 30'000;
constexpr int kMostFitRounds = 200;
constexpr int kAscentsPerRound = 64;
constexpr int kAscentsToMeasure = 1'000;

struct Excess {
  double gauge;
  Vector vertex;
  Vector facet;
};

/// Up to `most` facets, the worst vertex first, passing over those that an earlier one brings in.
/// Vertices with under a third of the worst excess wait for a later round.
Matrix best_facets(std::vector<Excess> found, double error, Index most) {
  std::stable_sort(found.begin(), found.end(),
                   [](const Excess& a, const Excess& b) { return a.gauge > b.gauge; });
  const double level = 1 + std::max(error, (found[0].gauge - 1) / 3);
  std::vector<Vector> facets;
  for (const Excess& excess : found) {
    if (excess.gauge <= level || static_cast<Index>(facets.size()) >= most) break;
    const auto brings_in = [&](const Vector& facet) {
      return excess.gauge <= level * facet.dot(excess.vertex);
    };
    if (std::none_of(facets.begin(), facets.end(), brings_in)) facets.push_back(excess.facet);
  }
  return from_rows(facets, found[0].vertex.size());
}

/// The gauge is convex, so the vertex that is furthest along its facet is at least as far out.
std::vector<Excess> ascend(const Matrix& rows, SetGauge& gauge, int starts, Random& random) {
  DenseProgram polytope(rows);
  std::vector<Excess> found;
  for (int start = 0; start < starts; ++start) {
    Excess top{0, random.direction(rows.cols()), {}};
    gauge(top.vertex);
    top.facet = gauge.facet();
    for (int step = 0; step < 20; ++step) {
      if (polytope.maximize(top.facet) != DenseProgram::Outcome::optimal) break;
      const double value = gauge(polytope.point());
      if (value <= top.gauge + 1e-9) break;
      top = {value, polytope.point(), gauge.facet()};
    }
    found.push_back(std::move(top));
  }
  return found;
}

double budget_used(const Matrix& rows, Index max_facets) {
  return std::min(1.0, static_cast<double>(rows.rows()) / static_cast<double>(max_facets));
}

}  // namespace

std::optional<ListedPolytope> fit_at_vertices(const Matrix& rows, SetGauge& gauge, double error,
                                              Index max_facets, const Progress& progress) {
  std::optional<ListedPolytope> fit = list_polytope(rows);
  for (int round = 0; fit && round < kMostFitRounds; ++round) {
    const Matrix& vertices = fit->hull.planes;
    if (vertices.rows() > kMostFittedVertices) return std::nullopt;
    std::vector<Excess> found;
    for (Index i = 0; i < vertices.rows(); ++i) {
      if (i % 256 == 0) report(progress, "fitting facets", budget_used(fit->rows, max_facets));
      const double value = gauge(vertices.row(i));
      found.push_back({value, vertices.row(i), gauge.facet()});
    }
    const Matrix facets = best_facets(std::move(found), error, max_facets - fit->rows.rows());
    if (facets.rows() == 0) break;
    fit = list_polytope(stack(fit->rows, facets));
  }
  return fit;
}

AscentFit fit_by_ascent(const Matrix& rows, SetGauge& gauge, double error, Index max_facets,
                        std::uint64_t seed, const Progress& progress) {
  Random random(seed);
  AscentFit fit{without_redundant(rows)};
  for (int round = 0, starts = kAscentsPerRound;; ++round) {
    report(progress, "fitting facets", budget_used(fit.rows, max_facets));
    std::vector<Excess> found = ascend(fit.rows, gauge, starts, random);
    fit.largest_gauge = 1;
    for (const Excess& excess : found)
      fit.largest_gauge = std::max(fit.largest_gauge, excess.gauge);
    const Index room = round < kMostFitRounds ? max_facets - fit.rows.rows() : 0;
    const Matrix facets = best_facets(std::move(found), error, room);
    if (facets.rows() == 0 && starts == kAscentsToMeasure) return fit;
    starts = facets.rows() == 0 ? kAscentsToMeasure : kAscentsPerRound;
    if (facets.rows() > 0) fit.rows = without_redundant(stack(fit.rows, facets));
  }
}

}  // namespace setcbf::internal
