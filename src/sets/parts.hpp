// What a polytope's certificate by parts rests on, for the one that writes it and for its check.
#pragma once

#include "model/plant.hpp"
#include "sets/polytope.hpp"

namespace setcbf::internal {

/// The smaller plant that a part is invariant for. Precondition: its sizes fit the plant.
Plant plant_of(const Part& part, const Plant& plant);

/// The part's own set with its certificate.
Polytope set_of(const Part& part);

/// Bounds over a part's set and the inputs of its certificate.
struct PartBounds {
  double use = 1;  ///< On its limits; at least 1.
  Vector extent;   ///< On each of its states, and then on each of its inputs.
};

/// Rows on [y; v] that are at most 1 for each state of the set with its input: the set's further
/// rows, each part's limits and extents, and both signs of whatever stays at 0. That is a free
/// state, or an input of no part.
Matrix parts_basis(const Matrix& further, const std::vector<Part>& parts,
                   const std::vector<PartBounds>& bounds, const Plant& plant);

}  // namespace setcbf::internal
