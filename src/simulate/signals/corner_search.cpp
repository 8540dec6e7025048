#include "simulate/signals/corner_search.hpp"

namespace setcbf::internal {

void CornerSearch::add_least(const StateCost& cost, Vector& point) {
  constexpr int kMostSweeps = 4;
  const std::vector<Matrix>& parts = region_.parts;
  const Vector base = point;
  const auto at_corner = [&] {
    point = base;
    for (std::size_t p = 0; p < parts.size(); ++p) point += parts[p].col(corner_[p]);
    return cost(point);
  };
  double least = at_corner();
  bool improved = true;
  for (int sweep = 0; improved && sweep < kMostSweeps; ++sweep) {
    improved = false;
    for (std::size_t p = 0; p < parts.size(); ++p) {
      const Index start = corner_[p];
      Index best = start;
      for (corner_[p] = 0; corner_[p] < parts[p].cols(); ++corner_[p]) {
        const double value = corner_[p] == start ? least : at_corner();
        if (value < least - 1e-12) {
          least = value;
          best = corner_[p];
        }
      }
      corner_[p] = best;
      improved = improved || best != start;
    }
  }
  at_corner();
}

}  // namespace setcbf::internal
