// The values of the measured parameters at which the page draws the set.
#pragma once

#include <vector>

#include "model/region.hpp"
#include "setcbf/design.hpp"

namespace setcbf::internal {

/// What there is to draw at one value of each measured parameter.
struct Scene {
  Vector measured;
  Design design;        ///< Whose set holds there.
  Limits state_limits;  ///< With the uncertain parameters at the middle of their ranges.
};

struct Scenes {
  std::vector<Vector> sliders;  ///< The positions of each measured parameter.
  std::vector<int> stops;       ///< The scene of each combination; the last slider runs fastest.
  std::vector<Scene> scenes;
};

/// An even grid over the ranges, with at most `most` points unless the corners alone are more.
/// Points where the set, the limits and the set of `compared` are all the same share a scene.
Scenes scenes_of(const Design& design, const Design* compared, int most);

}  // namespace setcbf::internal
