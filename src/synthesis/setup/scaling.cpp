#include "synthesis/setup/scaling.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "geometry/tall_program.hpp"

namespace setcbf::internal {
namespace {

/// A limit this many times wider than the dynamics can use is a stand-in for no limit.
constexpr double kGenerousLimit = 100;

/// A state that acts on no limited one is scaled by how far this many steps can move it.
constexpr double kStepsOfCause = 10;

/// Units from the limits as written, good enough to condition an LP. Unknown scales are 0.
Units rough_units(const Limits& limits) {
  const Halfspaces rows = halfspaces(limits);
  const Index size = limits.lower.size();
  Units units{Vector::Zero(size), Vector::Zero(size)};
  for (Index j = 0; j < size; ++j) {
    const double half = limits.upper(j) / 2 - limits.lower(j) / 2;
    if (half > 0 && half < kInfinity) {
      units.centre(j) = limits.lower(j) + half;
      units.scale(j) = half;
      continue;
    }
    for (Index i = 0; i < rows.h.size(); ++i) {
      if (rows.H(i, j) == 0 || rows.h(i) == 0) continue;
      const double cut = std::abs(rows.h(i) / rows.H(i, j));
      if (units.scale(j) == 0 || cut < units.scale(j)) units.scale(j) = cut;
    }
  }
  return units;
}

Vector unknown_as_one(const Vector& scale) {
  return (scale.array() > 0).select(scale, 1.0);
}

Units region_units(const Limits& limits, const std::string& key) {
  Units units = rough_units(limits);
  if (limits.H.rows() == 0) return units;
  const Index size = limits.lower.size();
  const Matrix axes = Matrix::Identity(size, size);
  const Vector ends = support_along(stack(axes, -axes), halfspaces(limits),
                                    {units.centre, unknown_as_one(units.scale)}, key);
  for (Index j = 0; j < size; ++j) {
    const double half = (ends(j) + ends(size + j)) / 2;
    if (!(half > 1e-12 * units.scale(j) && half < kInfinity)) continue;
    units.centre(j) = ends(j) - half;
    units.scale(j) = half;
  }
  return units;
}

/// The value of component j that moves some other state over its whole range in one step.
double scale_from_effect(const Matrix& coupling, const Vector& scale, Index j) {
  double least = kInfinity;
  for (Index i = 0; i < coupling.rows(); ++i) {
    if (i != j && scale(i) > 0 && coupling(i, j) > 0)
      least = std::min(least, scale(i) / coupling(i, j));
  }
  return least;
}

/// The geometric mean of how far a step can move a component and how much of it the others can
/// take. For the speed of a mass that is the speed from which it can just stop.
double scale_from_dynamics(const Matrix& coupling, const Vector& scale, Index j, bool both) {
  const double cause = j < coupling.rows() ? coupling.row(j).dot(scale) : 0;
  const double effect = scale_from_effect(coupling, scale, j);
  if (cause > 0 && effect < kInfinity) return std::sqrt(cause) * std::sqrt(effect);
  if (both) return 0;
  return effect < kInfinity ? effect : kStepsOfCause * cause;
}

void fill_unknown_scales(const Matrix& coupling, Vector& scale) {
  while (scale.minCoeff() == 0) {
    Index chosen = -1;
    double value = 0;
    for (const bool both : {true, false}) {
      for (Index j = 0; j < scale.size() && chosen < 0; ++j) {
        if (scale(j) > 0) continue;
        value = scale_from_dynamics(coupling, scale, j, both);
        if (value > 0 && value < kInfinity) chosen = j;
      }
    }
    if (chosen < 0) {
      scale.minCoeff(&chosen);
      value = 1;
    }
    scale(chosen) = value;
  }
}

/// Lowers the scale of a component that could not use a hundredth of its range without throwing
/// another state out of its own at once.
void cap_generous_scales(const Matrix& coupling, Vector& scale) {
  for (Index j = 0; j < scale.size(); ++j) {
    Vector others = scale;
    others(j) = 0;
    for (Index i = 0; i < coupling.rows(); ++i) {
      if (i == j || coupling(i, j) == 0) continue;
      const double usable = (scale(i) + coupling.row(i).dot(others)) / coupling(i, j);
      if (usable > 0 && kGenerousLimit * usable < scale(j)) scale(j) = usable;
    }
  }
}

}  // namespace

Vector support_along(const Matrix& directions, const Halfspaces& region, const Units& units,
                     const std::string& key) {
  const Matrix rows = region.H * units.scale.asDiagonal();
  const Vector inverse = unknown_as_one(rows.rowwise().norm()).cwiseInverse();
  const Vector bounds = inverse.cwiseProduct(region.h - region.H * units.centre);
  TallProgram program(inverse.asDiagonal() * rows, bounds);
  if (!program.is_feasible("the check of " + key))
    throw InputError(key, "is empty: no value meets all of its rows");
  Vector support_value(directions.rows());
  for (Index i = 0; i < support_value.size(); ++i) {
    const Vector cost = directions.row(i).transpose().cwiseProduct(units.scale);
    support_value(i) = program.maximize(cost.normalized(), "the range of " + key)
                           ? directions.row(i).dot(units.centre) + cost.dot(program.point())
                           : kInfinity;
  }
  return support_value;
}

PlantUnits choose_units(const Sampled& plant) {
  PlantUnits units{region_units(plant.state_limits, "constraints.state"),
                   region_units(plant.input_limits, "constraints.input")};
  const Index n = plant.A.rows();
  const Index m = plant.B.cols();
  Matrix coupling(n, n + m);
  coupling << plant.A.cwiseAbs(), plant.B.cwiseAbs();
  Vector scale(n + m);
  scale << units.state.scale, units.input.scale;
  fill_unknown_scales(coupling, scale);
  cap_generous_scales(coupling, scale);
  units.state.scale = scale.head(n);
  units.input.scale = scale.tail(m);
  return units;
}

}  // namespace setcbf::internal
