#pragma once

#include "sets/implicit.hpp"

namespace setcbf::internal {

/// Ends each chain where the rows of all imply its next one (Gilbert and Tan, 1991; with a
/// disturbance, Kolmanovsky and Gilbert, 1998), and adds the certificate. The set's stages are a
/// guess at that. Each test is a linear program over all rows so far. Throws Refusal when a chain
/// does not end, or the points are unbounded.
Implicit close_chains(Implicit set, const Plant& plant, const Progress& progress);

}  // namespace setcbf::internal
