#include "synthesis/parameters/grid_choice.hpp"

#include <algorithm>
#include <cmath>

#include "design/record.hpp"
#include "model/parameters/grid.hpp"
#include "synthesis/parameters/bounds_search.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kSegments = 64;
constexpr Index kSegmentsPerProbe = 4;

// The share by which each may change within a cell: an entry that the step follows, one that it
// takes for uncertain, and the radius of the set.
constexpr double kFollowedChange = 0.12;
constexpr double kUncertainChange = 0.03;
constexpr double kRadiusChange = 0.015;

/// A set needs some samples to shrink into the next cell's.
constexpr double kLeastStepsAcross = 5;

/// For one parameter, and for several.
double most_cells(const GridDemands& demands, bool several) {
  if (demands.listed && demands.states <= 2) return several ? 200 : 64;
  if (demands.listed) return demands.states == 3 ? (several ? 36 : 16) : (several ? 16 : 10);
  return demands.states <= 8 ? (several ? 49 : 32) : demands.states <= 16 ? 12 : 4;
}

/// No cell is much wider than its neighbour, whose set would then be unlike its own.
Vector graded(const Vector& cells) {
  constexpr double kGrowth = 0.5;
  Vector widths = cells.cwiseMax(1e-9).cwiseInverse();
  for (Index k = 1; k < widths.size(); ++k)
    widths(k) = std::min(widths(k), widths(k - 1) + kGrowth);
  for (Index k = widths.size() - 2; k >= 0; --k)
    widths(k) = std::min(widths(k), widths(k + 1) + kGrowth);
  return widths.cwiseInverse();
}

class AxisDemand {
 public:
  AxisDemand(const Problem& problem, const Parameters& parameters, Index axis)
      : problem_(problem), parameters_(parameters), axis_(axis) {}

  /// The cells that each segment of the range asks for.
  Vector cells(const GridDemands& demands, const Progress& progress) const {
    Vector cells = for_entries(demands.listed);
    if (demands.one_set || cells.isZero(0)) return cells;
    const RangedParameter& parameter = parameters_.ranged()[axis_];
    const double most = (parameter.upper - parameter.lower) / kSegments /
                        (kLeastStepsAcross * parameter.rate.value_or(kInfinity));
    if (most * kSegments < 2) return 0 * cells;
    if (demands.listed && demands.states <= 2) cells = graded(cells.cwiseMax(for_sets(progress)));
    return (demands.fineness * cells).cwiseMin(most);
  }

  double at(double segment) const {
    const RangedParameter& parameter = parameters_.ranged()[axis_];
    return std::min(parameter.upper,
                    parameter.lower + segment / kSegments * (parameter.upper - parameter.lower));
  }

 private:
  Vector point_at(Index segment) const {
    Vector point = parameters_.middle();
    point(axis_) = at(static_cast<double>(segment));
    return point;
  }

  Vector for_entries(bool listed) const {
    const auto count = static_cast<Index>(problem_.expressions.size());
    Matrix values(count, kSegments + 1);
    for (Index k = 0; k <= kSegments; ++k) {
      const Vector point = point_at(k);
      const std::vector<double> all =
          parameters_.evaluate(std::vector<double>(point.begin(), point.end()), PointArithmetic{});
      values.col(k) = Vector::Map(all.data(), count);
    }
    Vector cells = Vector::Zero(kSegments);
    for (Index e = 0; e < count; ++e) {
      const std::string& key = problem_.expressions[e].key;
      const bool followed = listed && (key == "system.A" || key == "system.offset");
      const double largest = values.row(e).cwiseAbs().maxCoeff();
      for (Index k = 0; k < kSegments && largest > 0; ++k) {
        const double size = followed ? largest : std::max(std::abs(values(e, k)), largest / 4);
        cells(k) = std::max(cells(k), std::abs(values(e, k + 1) - values(e, k)) / size /
                                          (followed ? kFollowedChange : kUncertainChange));
      }
    }
    return cells;
  }

  Vector for_sets(const Progress& progress) const {
    Vector cells = Vector::Zero(kSegments);
    std::optional<double> last;
    for (Index k = 0; k <= kSegments; k += kSegmentsPerProbe) {
      const std::optional<double> size = rough_size(problem_at(problem_, point_at(k)), progress);
      if (last && size) {
        cells.segment(k - kSegmentsPerProbe, kSegmentsPerProbe)
            .setConstant(std::abs(*size - *last) / kRadiusChange / kSegmentsPerProbe);
      }
      last = size;
    }
    return cells;
  }

  const Problem& problem_;
  const Parameters& parameters_;
  Index axis_;
};

std::vector<Vector> choose_edges(const Problem& problem, const GridDemands& demands,
                                 const Progress& progress) {
  const Parameters parameters(problem);
  std::vector<Vector> densities;
  Vector counts(parameters.measured());
  for (Index k = 0; k < counts.size(); ++k) {
    densities.push_back(AxisDemand(problem, parameters, k).cells(demands, progress));
    counts(k) = std::clamp(std::round(densities.back().sum()), 1.0, 64.0);
  }
  const double most = most_cells(demands, (counts.array() > 1).count() > 1);
  // The axis that gives up a cell is the one whose cells are then still the finest.
  while (counts.prod() > most) {
    Index finest = 0;
    double least = kInfinity;
    for (Index k = 0; k < counts.size(); ++k) {
      const double load = counts(k) > 1 ? densities[k].sum() / (counts(k) - 1) : kInfinity;
      if (load < least) finest = k;
      least = std::min(least, load);
    }
    --counts(finest);
  }

  std::vector<Vector> edges;
  for (Index k = 0; k < counts.size(); ++k) {
    const AxisDemand axis(problem, parameters, k);
    const Vector& density = densities[k];
    Vector& ends = edges.emplace_back(static_cast<Index>(counts(k)) + 1);
    ends(0) = parameters.lower()(k);
    ends(ends.size() - 1) = parameters.upper()(k);
    Index segment = 0;
    double passed = 0;
    for (Index cell = 1; cell + 1 < ends.size(); ++cell) {
      const double goal = density.sum() * static_cast<double>(cell) / counts(k);
      while (passed + density(segment) < goal) passed += density(segment++);
      ends(cell) = axis.at(static_cast<double>(segment) + (goal - passed) / density(segment));
    }
  }
  return edges;
}

/// More steps widen the ranges that a cell serves, and fewer make it contract faster. This is about
/// where the two cost alike, but stays within the neighbours.
double steps_for(const Parameters& parameters, const Grid& grid, int cell, double settling) {
  double steps = kInfinity;
  for (Index k = 0; k < parameters.measured(); ++k) {
    if (grid.count(k) == 1 || parameters.ranged()[k].rate == 0) continue;
    const Vector& edges = grid.edges()[k];
    const int place = grid.place(cell)[k];
    double across = kInfinity;
    for (int next = std::max(0, place - 1); next <= std::min(place + 1, grid.count(k) - 1); ++next)
      across = std::min(across, (edges(next + 1) - edges(next)) / grid.rates()(k));
    steps = std::min({steps, 0.99 * across - 1.01, std::sqrt(2 * settling * across)});
  }
  return std::isinf(steps) ? 0 : std::clamp(steps, 2.0, Cell::kMostSteps);
}

GridChoice with_steps(const Problem& problem, std::vector<Vector> edges,
                      const GridDemands& demands) {
  const Parameters parameters(problem);
  const Grid grid(problem, edges);
  std::vector<double> steps(grid.size(), 0);
  for (int cell = 0; cell < grid.size() && !demands.one_set; ++cell)
    steps[cell] = steps_for(parameters, grid, cell, demands.settling);
  // An implicit set changes much with its contraction, so there all cells have the same. Their
  // disturbance grows with the ranges that they serve, so they take fewer steps.
  const double least = *std::min_element(steps.begin(), steps.end());
  if (!demands.listed) steps.assign(steps.size(), std::max(std::min(least, 8.0), 0.6 * least));
  return {std::move(edges), std::move(steps)};
}

}  // namespace

GridChoice choose_grid(const Problem& problem, const GridDemands& demands,
                       const Progress& progress) {
  GridChoice choice = with_steps(problem, choose_edges(problem, demands, progress), demands);
  if (demands.listed) return choice;
  // Implicit sets are alike only where they serve ranges that are alike, and the outer cells serve
  // none beyond the ends. So those are wider by as much.
  const Parameters parameters(problem);
  for (Index k = 0; k < parameters.measured(); ++k) {
    Vector& edges = choice.edges[k];
    const Index inner = edges.size() - 2;
    const double lower = edges(0);
    const double width = edges(inner + 1) - lower;
    const double beyond =
        std::min(width / 4, (choice.steps[0] + 1) * parameters.ranged()[k].rate.value_or(0));
    for (double& edge : edges.segment(1, inner))
      edge = lower + beyond + (edge - lower) * (1 - 2 * beyond / width);
  }
  return with_steps(problem, std::move(choice.edges), demands);
}

}  // namespace setcbf::internal
