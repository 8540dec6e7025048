#pragma once

#include <vector>

#include "base/random.hpp"
#include "model/model.hpp"
#include "setcbf/filter.hpp"

namespace setcbf::internal {

/// Adds points of the disturbance region to the next state, in the user's units.
class DisturbanceSource {
 public:
  /// The worst case of a `filtered` loop attacks the safe set, and otherwise the state limits.
  DisturbanceSource(const Design& design, Disturbances kind, bool filtered);

  /// Begins a run.
  void start(std::uint64_t seed);

  /// `memory` and the memory of `filter` are the remembered inputs that go with `next`.
  void disturb(Vector& next, const Vector& memory, Filter& filter);

 private:
  void add_random(Vector& next);
  void add_worst_for_rows(Vector& next, const Vector& memory);
  void add_worst_for_barrier(Vector& next, Filter& filter);

  const Model& model_;
  Disturbances kind_;
  Random random_{0};
  bool has_rows_ = true;       ///< False for a set whose facets are not listed.
  Matrix rows_;                ///< To attack, over the augmented state in the user's units.
  Vector w_support_;           ///< How much the disturbance can add to each.
  std::vector<Index> corner_;  ///< The last worst point of each part.
};

}  // namespace setcbf::internal
