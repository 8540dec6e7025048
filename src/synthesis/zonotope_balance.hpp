#pragma once

#include "model/plant.hpp"
#include "sets/zonotope.hpp"

namespace setcbf::internal {

/// The set with a certificate found by reweighted least squares, for when the linear program is
/// too large. It comes within a few percent of the best one, so it proves a set with that much to
/// spare; `check` says whether it did.
Zonotope with_balanced_certificate(Zonotope set, const Plant& plant, double contraction,
                                   const Progress& progress);

}  // namespace setcbf::internal
