#pragma once

#include "model/model.hpp"
#include "simulate/moving_plant.hpp"
#include "simulate/signals/corner_search.hpp"

namespace setcbf::internal {

/// Adds points of the disturbance region to the next state, in the user's units.
class DisturbanceSource {
 public:
  /// The worst case of a `filtered` loop attacks the safe set, and otherwise the state limits.
  DisturbanceSource(const Design& design, const MovingPlant& plant, Disturbances kind,
                    bool filtered);
  DisturbanceSource(const DisturbanceSource&) = delete;
  DisturbanceSource& operator=(const DisturbanceSource&) = delete;

  /// Begins a run.
  void start(std::uint64_t seed);

  /// To be called whenever the plant has changed.
  void follow(const MovingPlant& plant);

  /// `memory` holds the remembered inputs that go with `next`, which `barrier` must know too.
  void disturb(Vector& next, const Vector& memory, const StateCost& barrier);

  /// The w of the last call, as a point of `HeldPlant::region`.
  VectorView last() const { return point_.tail(point_.size() - model_.actual.A.rows()); }

 private:
  void add_worst_for_rows(const Vector& memory);

  const Model& model_;
  Disturbances kind_;
  Disturbance region_;  ///< Over the next state, and then w itself.
  CornerSearch search_{region_};
  Vector point_;  ///< Likewise.
  Random random_{0};
  bool has_rows_ = false;  ///< False for a set whose facets are not listed, or that moves.
  Matrix rows_;            ///< To attack, over the augmented state in the user's units.
  Vector w_support_;       ///< How much the disturbance can add to each.
};

}  // namespace setcbf::internal
