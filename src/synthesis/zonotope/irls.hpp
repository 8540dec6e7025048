// Iteratively reweighted least squares (IRLS; Lawson, 1961) for the certificate of a fixed
// zonotope:
//
//     minimise the largest absolute row sum of Gamma   subject to   A G + B Phi = G Gamma.
//
// Each generator and each input limit has a weight. A round solves one weighted least-squares
// problem for each column, and then raises the weights of whatever is used most. It costs about
// (states * generators)^2 multiplications.
#pragma once

#include "model/plant.hpp"
#include "sets/zonotope.hpp"

namespace setcbf::internal {

/// The set with a certificate found by reweighted least squares, for when the linear program is
/// too large. It comes within a few percent of the best one, so it proves a set with that much to
/// spare; `check` says whether it did.
Zonotope with_irls_certificate(Zonotope set, const Plant& plant, double contraction,
                               const Progress& progress);

}  // namespace setcbf::internal
