#pragma once

#include <functional>
#include <vector>

#include "model/disturbance.hpp"

namespace setcbf::internal {

/// A number for each state, such as the barrier at the present values of the parameters.
using StateCost = std::function<double(const Vector&)>;

/// Finding the worst corner would take an exponential search. This descends part by part from the
/// last call's corner, to one that no change of a single part makes worse.
class CornerSearch {
 public:
  /// Keeps a reference to the region.
  explicit CornerSearch(const Disturbance& region) : region_(region) {}

  void start() { corner_.assign(region_.parts.size(), 0); }

  /// Adds the corner at which the sum has the least cost.
  void add_least(const StateCost& cost, Vector& point);

 private:
  const Disturbance& region_;
  std::vector<Index> corner_;
};

}  // namespace setcbf::internal
