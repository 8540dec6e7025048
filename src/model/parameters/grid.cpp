#include "model/parameters/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "model/checks.hpp"

namespace setcbf::internal {
namespace {

constexpr const char* kEdgesKey = "schedule.edges";
constexpr double kSpareRate = 1.001;

}  // namespace

Grid::Grid(const Problem& problem, std::vector<Vector> edges)
    : problem_(problem), parameters_(problem), edges_(std::move(edges)) {
  const Index count = parameters_.measured();
  if (count == 0 || static_cast<Index>(edges_.size()) != count)
    throw InputError(kEdgesKey, "must have one list for each measured parameter");
  rounding_ = rates_ = Vector(count);
  for (Index k = 0; k < count; ++k) {
    const RangedParameter& parameter = parameters_.ranged()[k];
    const Vector& ends = edges_[k];
    const Index cells = ends.size() - 1;
    if (cells < 1 || ends(0) != parameter.lower || ends(cells) != parameter.upper ||
        (cells > 1 && !(ends.head(cells).array() < ends.tail(cells).array()).all())) {
      throw InputError(kEdgesKey, fmt::format("must rise from {} to {} for {}", parameter.lower,
                                              parameter.upper, parameter.name));
    }
    require_at_most(size_ * cells, limits::kCells, kEdgesKey, "cells");
    size_ *= static_cast<int>(cells);
    rounding_(k) = 4 * std::numeric_limits<float>::epsilon() *
                   std::max({-parameter.lower, parameter.upper, 1e-30});
    rates_(k) = kSpareRate * parameter.rate.value_or(kInfinity) + rounding_(k);
  }
}

int Grid::home() const {
  int cell = 0;
  for (Index k = 0; k < rates_.size(); ++k) cell = cell * count(k) + count(k) / 2;
  return cell;
}

std::vector<int> Grid::place(int cell) const {
  std::vector<int> result(edges_.size());
  for (Index k = rates_.size() - 1; k >= 0; cell /= count(k--)) result[k] = cell % count(k);
  return result;
}

Vector Grid::lower(int cell) const {
  const std::vector<int> at = place(cell);
  Vector ends = rates_;
  for (Index k = 0; k < ends.size(); ++k) ends(k) = edges_[k](at[k]);
  return ends;
}

Vector Grid::upper(int cell) const {
  const std::vector<int> at = place(cell);
  Vector ends = rates_;
  for (Index k = 0; k < ends.size(); ++k) ends(k) = edges_[k](at[k] + 1);
  return ends;
}

Problem Grid::problem_of(int cell, double steps) const {
  Problem problem = problem_;
  problem.simulation = {};
  const double samples = kSpareRate * steps + (problem.system.time == Time::continuous ? 1 : 0);
  for (Index k = 0; k < rates_.size(); ++k) {
    const RangedParameter& parameter = parameters_.ranged()[k];
    const double beyond = rounding_(k) + (parameter.rate ? samples * rates_(k) : 0);
    problem.parameters[parameter.place].range << std::max(parameter.lower, lower(cell)(k) - beyond),
        std::min(parameter.upper, upper(cell)(k) + beyond);
  }
  return with_middle_values(std::move(problem));
}

std::vector<int> Grid::reachable(int cell, double steps) const {
  const Vector low = lower(cell);
  const Vector high = upper(cell);
  const std::vector<int> at = place(cell);
  std::vector<int> cells;
  for (int other = 0; other < size_; ++other) {
    const Vector gaps = (lower(other) - high).cwiseMax(low - upper(other));
    bool near = other != cell;
    for (Index k = 0; k < gaps.size() && near; ++k) {
      near = parameters_.ranged()[k].rate == 0
                 ? place(other)[k] == at[k]
                 : gaps(k) <= kSpareRate * (steps + 1) * rates_(k) + rounding_(k);
    }
    if (near) cells.push_back(other);
  }
  return cells;
}

bool Grid::is_jump(int from, int to) const {
  for (Index k = 0; k < rates_.size(); ++k) {
    if (std::isinf(rates_(k)) && place(from)[k] != place(to)[k]) return true;
  }
  return false;
}

}  // namespace setcbf::internal
