#pragma once

#include "model/model.hpp"
#include "model/parameters/parameters.hpp"
#include "setcbf/design.hpp"

namespace setcbf::internal {

/// The user's limits as the parameters move.
class MovingLimits {
 public:
  /// Starts at the middle of all ranges.
  explicit MovingLimits(const Design& design);

  /// Whether any limit depends on a range.
  bool vary() const { return vary_; }
  const Parameters& parameters() const { return parameters_; }

  /// The parameters that `first` leaves out are at their middle. Returns whether the limits may
  /// have changed.
  bool move_to(const VectorView& first);

  /// Only its limits are those of the point.
  const Sampled& plant() const { return plant_; }

  /// Its equilibrium is inside those limits.
  const Frame& frame() const;

 private:
  Design design_;
  Design cell_;
  Problem problem_;
  Parameters parameters_;
  bool vary_ = false;
  Vector point_;
  Sampled plant_;
};

}  // namespace setcbf::internal
