// The tables of the simplex oracles, for zonotopes and hulls.
#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "filter/layout.hpp"
#include "runtime/hull.hpp"
#include "sets/zonotope_factors.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

/// Up to about here, a pass over the facets is quicker than the pivots of a step.
constexpr Index kMostListedFacets = 1'500;

/// A map that gives these points, one per column, the same spread in every direction.
Matrix even_spread(const Matrix& points) {
  Matrix map = Matrix::Identity(points.rows(), points.rows());
  // The second pass sees the axes that were below the rounding of the first.
  for (int pass = 0; pass < 2; ++pass) {
    const Matrix mapped = map * points;
    const SymmetricEigen axes = symmetric_eigen(mapped * mapped.transpose());
    const Vector widths = axes.values.cwiseMax(1e-14 * axes.values.maxCoeff()).cwiseSqrt();
    map = axes.vectors * widths.cwiseInverse().asDiagonal() * axes.vectors.transpose() * map;
  }
  return map;
}

/// Numbers end to end, each column padded for the vector units.
class PaddedRuns {
 public:
  void append(const Matrix& columns) {
    for (Index j = 0; j < columns.cols(); ++j) {
      const std::size_t end = numbers_.size() + runtime::padded(static_cast<int>(columns.rows()));
      numbers_.insert(numbers_.end(), columns.col(j).begin(), columns.col(j).end());
      numbers_.resize(end);
    }
  }

  runtime::Array<double> keep(Storage& storage) const {
    return storage.keep(Vector::Map(numbers_.data(), static_cast<Index>(numbers_.size())));
  }

 private:
  std::vector<double> numbers_;
};

/// With unit directions in the coordinates of the map.
Segments mapped_segments(const Segments& set, const Matrix& map) {
  const Matrix directions = map * set.directions;
  const Vector lengths = directions.colwise().norm();
  return {directions * lengths.cwiseInverse().asDiagonal(), set.behind.cwiseProduct(lengths),
          set.ahead.cwiseProduct(lengths)};
}

runtime::SegmentEnds<double> lay_out_ends(const std::vector<Factor>& parts,
                                          const std::vector<Matrix>& maps, Storage& storage) {
  PaddedRuns behind;
  PaddedRuns ahead;
  Vector steepness(parts.size());
  for (std::size_t f = 0; f < parts.size(); ++f) {
    const Segments round = mapped_segments(parts[f].set, maps[f]);
    behind.append(round.behind);
    ahead.append(round.ahead);
    const std::optional<Expansion> expansion = Expansion::of(round);
    if (!expansion) throw Refusal("The zonotope is too flat to filter with.");
    steepness(static_cast<Index>(f)) = expansion->steepness();
  }
  return {behind.keep(storage), ahead.keep(storage), storage.keep(steepness)};
}

/// The largest gauge of a signed unit vector, by the oracle itself with a looser bound on it.
double measured_steepness(runtime::HullData<double> data, Storage& storage) {
  const int n = data.states;
  data.to_round = storage.table(Matrix::Identity(n, n)).columns;
  runtime::Arena<double> counter;
  [[maybe_unused]] const runtime::HullOracle<double> sized(data, counter);
  std::vector<double> reals(counter.reals_used);
  std::vector<int> ints(counter.ints_used);
  runtime::Arena<double> arena{reals.data(), ints.data()};
  runtime::HullOracle<double> oracle(data, arena);
  oracle.reset();
  double steepness = 0;
  for (int side = 0; side < 2 * n; ++side) {
    const Vector axis = (side < n ? 1 : -1) * Vector::Unit(n, side % n);
    const double gauge = oracle.gauge(axis.data());
    if (!(gauge > 0)) return data.steepness;
    steepness = std::max(gauge, steepness);
  }
  return std::min(1.01 * steepness, data.steepness);
}

}  // namespace

runtime::ZonotopeData<double> lay_out_generators(const Zonotope& set, const Layout& layout) {
  const Segments shape = segments(set);
  const std::vector<Factor> parts = factors(shape);
  runtime::ZonotopeData<double> data{};
  std::vector<int> sizes;
  std::vector<int> states;
  std::vector<Matrix> maps;
  PaddedRuns to_round;
  PaddedRuns directions;
  for (const Factor& part : parts) {
    const auto n = static_cast<int>(part.states.size());
    const auto k = static_cast<int>(part.set.directions.cols());
    const Matrix edges = part.set.directions * (part.set.behind + part.set.ahead).asDiagonal() / 2;
    const Matrix map = even_spread(edges);
    maps.emplace_back(map * (n / (map * edges).colwise().norm().sum()));
    to_round.append(maps.back());
    directions.append(mapped_segments(part.set, maps.back()).directions.transpose());
    const int pivots = 30 + n * (6 + n / 4);
    sizes.insert(sizes.end(), {n, k, pivots});
    states.insert(states.end(), part.states.begin(), part.states.end());
    data.pivot_bound += 3 * pivots;
  }
  data.sizes = layout.storage.keep_integers(sizes);
  data.states = layout.storage.keep_integers(states);
  data.to_round = to_round.keep(layout.storage);
  data.directions = directions.keep(layout.storage);
  data.set = lay_out_ends(parts, maps, layout.storage);
  data.robust_level = 1;
  const std::optional<Segments> core = robust_core(set, layout.model.plant.disturbance);
  if (!layout.robust || !core) return data;
  // The core has the same directions, so it has the same factors.
  const std::vector<Factor> inner = factors(*core);
  data.core = lay_out_ends(inner, maps, layout.storage);
  for (std::size_t f = 0; f < parts.size(); ++f) {
    data.robust_level = std::min({data.robust_level,
                                  inner[f].set.behind.cwiseQuotient(parts[f].set.behind).minCoeff(),
                                  inner[f].set.ahead.cwiseQuotient(parts[f].set.ahead).minCoeff()});
  }
  return data;
}

SetData lay_out(const Zonotope& set, const Layout& layout) {
  Polytope listed;
  const Index most = std::max(kMostListedFacets, 4 * set.size());
  listed.rows = list_facets(segments(set), most).value_or(Matrix());
  if (listed.size() > 0) return lay_out(listed, layout);
  return lay_out_generators(set, layout);
}

runtime::HullData<double> lay_out(const Hull& set, const Layout& layout) {
  const auto n = static_cast<int>(set.vertices.cols());
  Matrix map = even_spread(set.vertices.transpose());
  map /= (set.vertices * map.transpose()).rowwise().norm().maxCoeff();
  runtime::HullData<double> data{};
  data.robust_level = layout.robust && set.robust_level > 0 ? set.robust_level : 1;
  data.pivot_bound = 3 * (60 + n * (20 + n));
  data.states = n;
  data.to_round = layout.storage.table(map).columns;
  data.vertices = layout.storage.table(set.vertices * map.transpose());
  const Matrix from_round = least_squares(map, Matrix::Identity(n, n));
  data.steepness = 1.01 * CombinationBounds(set.vertices, set.axes).unit() *
                   from_round.cwiseAbs().colwise().sum().maxCoeff();
  data.steepness = measured_steepness(data, layout.storage);
  return data;
}

}  // namespace setcbf::internal
