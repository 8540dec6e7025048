#pragma once

#include <optional>

#include "model/plant.hpp"
#include "sets/zonotope.hpp"

namespace setcbf::internal {

/// A point of the set that is furthest along `direction`.
Vector furthest(const Segments& set, const Vector& direction);

struct ZonotopeEscape {
  Vector state;
  double excess = 0;  ///< By how much the best input misses, as a share of the set.
};

/// Searches the vertices for one from which no input takes the undisturbed next state into
/// contraction * set and every disturbed one into the set. Finding none proves nothing.
std::optional<ZonotopeEscape> find_escape(const Segments& set, const Plant& plant,
                                          double contraction, const Progress& progress);

}  // namespace setcbf::internal
