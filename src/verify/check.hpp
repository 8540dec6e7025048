// Each check recomputes a certificate's bounds by plain arithmetic, with no solver and no
// synthesis code. It throws InputError when sizes or indices do not fit. A wrong number is no
// error: it gives a bound that proves nothing. A set without a certificate gives such bounds too.
#pragma once

#include "model/plant.hpp"
#include "sets/safe_set.hpp"
#include "verify/proof.hpp"

namespace setcbf::internal {

Proof check(const Polytope& set, const Plant& plant);
Proof check(const Hull& set, const Plant& plant);
Proof check(const Zonotope& set, const Plant& plant);
Proof check(const Predictive& set, const Plant& plant);

inline Proof check(const SafeSet& set, const Plant& plant) {
  return std::visit([&](const auto& shape) { return check(shape, plant); }, set);
}

/// Whether the bounds show a set inside the limits that is invariant with this contraction.
inline bool proves(const Proof& proof, double contraction = 1) {
  const double one = 1 + kProofTolerance;
  return proof.state_use <= one && proof.input_use <= one && proof.disturbed_gauge <= one &&
         proof.contraction <= contraction + kProofTolerance;
}

}  // namespace setcbf::internal
