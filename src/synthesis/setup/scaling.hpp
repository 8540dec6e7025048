#pragma once

#include <string>

#include "model/model.hpp"

namespace setcbf::internal {

/// A centre and a unit for each component of a vector.
struct Units {
  Vector centre;
  Vector scale;
};

struct PlantUnits {
  Units state;
  Units input;
};

/// Half the range of each component that is limited on both sides. The others get their unit
/// through the dynamics. A change of the user's units changes the result likewise, so the
/// normalised plant stays the same. Throws InputError for an empty region.
PlantUnits choose_units(const Sampled& plant);

/// For each row d of `directions`, the largest d v over the region, or infinity. Throws InputError
/// about `key` when the region is empty.
Vector support_along(const Matrix& directions, const Halfspaces& region, const Units& units,
                     const std::string& key);

}  // namespace setcbf::internal
