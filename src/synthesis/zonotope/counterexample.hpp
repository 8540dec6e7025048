// A search for a state that refutes invariance. The best input's excess is convex in the state, so
// it is maximised by successive linearisation (Mangasarian, 1996): from each of up to 200 starts,
// up to 20 linear programs lead from vertex to vertex.
#pragma once

#include <optional>

#include "model/plant.hpp"
#include "sets/zonotope.hpp"

namespace setcbf::internal {

/// A point of the set that is furthest along `direction`.
Vector furthest(const Segments& set, const Vector& direction);

struct ZonotopeCounterexample {
  Vector state;
  double excess = 0;  ///< By how much the best input misses, as a share of the set.
};

/// Searches the vertices for one from which no input takes the undisturbed next state into
/// contraction * set and every disturbed one into the set. Finding none proves nothing.
std::optional<ZonotopeCounterexample> find_counterexample(const Segments& set, const Plant& plant,
                                                          double contraction,
                                                          const Progress& progress);

}  // namespace setcbf::internal
