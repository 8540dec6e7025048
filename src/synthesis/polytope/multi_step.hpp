// A plant that moves little in one step needs very many cuts, each very shallow. These two plants
// take many steps at once, and enclose its invariant sets between theirs.
#pragma once

#include "model/plant.hpp"

namespace setcbf::internal {

struct MultiStepPlant {
  Plant plant;
  double contraction = 1;
};

/// The most steps worth taking at once; 1 for a plant with a quick mode.
int longest_step_count(const Plant& plant, double contraction);

/// Each step goes `steps` times as far. A true step ends between the state and that point, so a
/// convex invariant set of this plant is one of the true plant (Blanchini's Euler system).
MultiStepPlant extrapolated(const Plant& plant, double contraction, int steps);

/// Each step can do all that `steps` undisturbed true steps can, so every invariant set of the
/// true plant is one of this plant.
MultiStepPlant relaxed(const Plant& plant, double contraction, int steps);

}  // namespace setcbf::internal
