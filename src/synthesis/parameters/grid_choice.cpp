#include "synthesis/parameters/grid_choice.hpp"

#include <algorithm>
#include <cmath>

#include "model/parameters/parameters.hpp"
#include "synthesis/parameters/bounds_search.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kSegments = 64;
constexpr Index kSegmentsPerProbe = 4;

// The share by which each may change within a cell: an entry that the step follows, one that it
// takes for uncertain, and the radius of the set.
constexpr double kFollowedChange = 0.25;
constexpr double kUncertainChange = 0.03;
constexpr double kRadiusChange = 0.01;

/// A set needs some samples to shrink into the next cell's.
constexpr double kLeastStepsAcross = 5;

/// For one parameter, and for several.
double most_cells(const GridDemands& demands, bool several) {
  if (demands.listed && demands.states <= 2) return several ? 200 : 26;
  if (demands.listed) return demands.states == 3 ? (several ? 36 : 16) : (several ? 16 : 10);
  return demands.states <= 8 ? (several ? 25 : 16) : (several ? 9 : 6);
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
    if (demands.listed && demands.states <= 2) cells = cells.cwiseMax(for_sets(progress));
    return cells.cwiseMin(most);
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

}  // namespace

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

}  // namespace setcbf::internal
