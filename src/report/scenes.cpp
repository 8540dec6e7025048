#include "report/scenes.hpp"

#include <algorithm>
#include <cmath>

#include "filter/make_design.hpp"
#include "simulate/moving_limits.hpp"

namespace setcbf::internal {
namespace {

constexpr int kMostPositions = 33;

/// An odd count, which has the middle among its positions, or else the two ends.
int positions_per_slider(Index sliders, int most) {
  int count = kMostPositions;
  while (count > 2 && std::pow(count, sliders) > most) count -= count > 3 ? 2 : 1;
  return count;
}

bool same_limits(const Limits& a, const Limits& b) {
  return a.lower == b.lower && a.upper == b.upper && a.h.size() == b.h.size() && a.H == b.H &&
         a.h == b.h;
}

}  // namespace

Scenes scenes_of(const Design& design, const Design* compared, int most) {
  MovingLimits limits(design);
  const Parameters& parameters = limits.parameters();
  Scenes result;
  Index stops = 1;
  for (Index k = 0; k < parameters.measured(); ++k) {
    const RangedParameter& one = parameters.ranged()[k];
    const int count = one.lower < one.upper ? positions_per_slider(parameters.measured(), most) : 1;
    result.sliders.emplace_back(
        Vector::LinSpaced(count, one.lower, one.upper).cwiseMax(one.lower).cwiseMin(one.upper));
    stops *= count;
  }
  const bool shared = compared == nullptr || compared->summary().cells == 1;
  for (Index stop = 0; stop < stops; ++stop) {
    Vector measured(parameters.measured());
    for (Index k = measured.size() - 1, rest = stop; k >= 0; rest /= result.sliders[k--].size())
      measured(k) = result.sliders[k](rest % result.sliders[k].size());
    limits.move_to(measured);
    Scene scene{measured, cell_at(design, measured), limits.plant().state_limits};
    const auto same =
        std::find_if(result.scenes.begin(), result.scenes.end(), [&](const Scene& other) {
          return shared && &model_of(other.design) == &model_of(scene.design) &&
                 same_limits(other.state_limits, scene.state_limits);
        });
    result.stops.push_back(static_cast<int>(same - result.scenes.begin()));
    if (same == result.scenes.end()) result.scenes.push_back(std::move(scene));
  }
  return result;
}

}  // namespace setcbf::internal
