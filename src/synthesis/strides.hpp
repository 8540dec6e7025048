// A plant that moves little in one step needs very many cuts, each very shallow. These two plants
// take many steps at once, and enclose its invariant sets between theirs.
#pragma once

#include "model/plant.hpp"

namespace setcbf::internal {

struct Strided {
  Plant plant;
  double contraction = 1;
};

/// The most steps worth taking at once; 1 for a plant with a quick mode.
int longest_stride(const Plant& plant, double contraction);

/// Each step goes `stride` times as far. A true step ends between the state and that point, so a
/// convex invariant set of this plant is one of the true plant (Blanchini's Euler system).
Strided extrapolated(const Plant& plant, double contraction, int stride);

/// Each step can do all that `stride` undisturbed true steps can, so every invariant set of the
/// true plant is one of this plant.
Strided relaxed(const Plant& plant, double contraction, int stride);

}  // namespace setcbf::internal
