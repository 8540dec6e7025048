#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "base/linalg.hpp"
#include "program.hpp"

namespace setcbf::benchmarks {
namespace {

constexpr double kNoBound = 1e30;

struct Slab {
  Vector row;  ///< On the variables, where its largest entry is 1, and on the states.
  std::array<Eigen::Vector3d, 2> sides{Eigen::Vector3d(kNoBound, 0, kNoBound),
                                       Eigen::Vector3d(kNoBound, 0, kNoBound)};
};

std::vector<Slab> joined(const Inequalities& rows) {
  const Matrix table = internal::beside(rows.variables, rows.states);
  std::vector<Slab> slabs;
  std::map<std::vector<double>, std::size_t> places;
  for (Index i = 0; i < table.rows(); ++i) {
    const auto own = rows.variables.row(i).cwiseAbs();
    const double size = own.maxCoeff();
    if (!(size > 1e-11)) continue;
    Index first = 0;
    while (own(first) < size / 2) ++first;
    const double sign = table(i, first) > 0 ? 1 : -1;
    const Vector row = table.row(i) * (sign / size);
    const Vector rounded = (row * (1e10 / row.cwiseAbs().maxCoeff())).array().round();
    const std::vector<double> key(rounded.begin(), rounded.end());
    const int side = sign > 0 ? 0 : 1;
    const Eigen::Vector3d bound(rows.fixed(i), rows.scaled(i), std::min(rows.caps(i), kNoBound));
    const auto place = places.find(key);
    if (place != places.end() && slabs[place->second].sides.at(side) == bound / size) continue;
    if (place == places.end() || slabs[place->second].sides.at(side)(0) != kNoBound) {
      places[key] = slabs.size();
      slabs.push_back({row});
    }
    slabs[places[key]].sides.at(side) = bound / size;
  }
  return slabs;
}

}  // namespace

Slabs::Slabs(const Inequalities& rows) {
  const Index size = rows.variables.cols();
  std::vector<Slab> ordered(size, {Vector::Zero(size + rows.states.cols())});
  for (const Slab& slab : joined(rows)) {
    Index only = 0;
    slab.row.head(size).maxCoeff(&only);
    if ((slab.row.head(size).array() != 0).count() == 1 && ordered[only].row(only) == 0) {
      ordered[only] = slab;
      simple = std::max(simple, only + 1);
    } else {
      ordered.push_back(slab);
    }
  }
  ordered.erase(ordered.begin() + simple, ordered.begin() + size);
  const auto count = static_cast<Index>(ordered.size());
  variables.resize(size, count - simple);
  states.resize(count, rows.states.cols());
  fixed = scaled = caps = Vector(2 * count);
  for (Index i = 0; i < count; ++i) {
    if (i >= simple) variables.col(i - simple) = ordered[i].row.head(size);
    states.row(i) = ordered[i].row.tail(states.cols());
    for (int side = 0; side < 2; ++side) {
      const Eigen::Vector3d& bound = ordered[i].sides.at(side);
      fixed(side * count + i) = bound(0);
      scaled(side * count + i) = bound(1);
      caps(side * count + i) = bound(2);
    }
  }
}

}  // namespace setcbf::benchmarks
