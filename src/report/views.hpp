// A design seen in the plane of two states. All outlines are in the normalised plant's units.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "geometry/dense_program.hpp"
#include "geometry/linear_program.hpp"
#include "model/model.hpp"
#include "report/polygons.hpp"
#include "setcbf/filter.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

using StatePair = std::array<int, 2>;

/// The barrier where every other state, and every remembered input, is at the equilibrium.
class BarrierSlicer {
 public:
  /// Precondition: the design has one set, which holds at these `measured` parameters.
  explicit BarrierSlicer(const Design& design, Vector measured = {});

  /// Whether each level line is a scaled copy of any other, as it is for a gauge.
  bool homogeneous() const { return homogeneous_; }

  /// The first crossing of `level` on each ray from the equilibrium; empty when the barrier is
  /// below that level at the equilibrium.
  Outline level_line(const StatePair& pair, double level);

 private:
  double barrier_at(const Vector& y);
  double crossing(const Vector& direction, double level);

  Filter filter_;
  const Model& model_;
  Vector measured_;
  bool homogeneous_ = true;
};

/// The shadow of an invariant set: the points that some values of the other states put in it.
class SetProjector {
 public:
  /// Keeps a reference to the set.
  SetProjector(const SafeSet& set, const Plant& plant);

  /// Empty when the solver fails or its budget of work is spent, which must not cost the rest of
  /// the page.
  Outline project(const StatePair& pair);

 private:
  std::optional<PlanePoint> furthest(const StatePair& pair, const PlanePoint& direction);

  const SafeSet& set_;
  LinearProgram program_;              ///< Over the lifted set, where there is no closed form.
  std::optional<DenseProgram> dense_;  ///< In its place, where all rows are dense.
};

/// The state limits, with open sides closed at `kFarLimit`.
Outline limits_outline(const Limits& limits, const Frame& frame, const StatePair& pair, bool slice);

constexpr double kFarLimit = 1e4;

}  // namespace setcbf::internal
