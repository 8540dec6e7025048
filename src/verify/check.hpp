// Each check recomputes a certificate's bounds by plain arithmetic, with no solver and no
// synthesis code. It throws InputError when sizes or indices do not fit. A wrong number is no
// error: it gives a bound that proves nothing. A set without a certificate gives such bounds too.
#pragma once

#include "model/plant.hpp"
#include "sets/parts.hpp"
#include "sets/safe_set.hpp"
#include "verify/proof.hpp"

namespace setcbf::internal {

Proof check(const Polytope& set, const Plant& plant);
Proof check(const Hull& set, const Plant& plant);
Proof check(const Zonotope& set, const Plant& plant);
Proof check(const Predictive& set, const Plant& plant);
Proof check(const Implicit& set, const Plant& plant);

/// The bounds of a polytope's certificate by parts, which `check` adds to.
Proof check_by_parts(const Matrix& rows, const PartsCertificate& certificate, const Plant& plant);

/// What the proof of a part's own set says for `parts_basis`.
PartBounds bounds_of(const Proof& proof, const Part& part);

/// Sets the three uses from a bound on each of the plant's `joint_rows`.
void take_uses(Proof& proof, const Vector& uses, const Plant& plant);

/// The share by which a disturbance may grow while each row, at `next` plus its support, stays at
/// most 1. Infinite where it moves no row.
double slack_of(const Vector& next, const Vector& w_support);

inline Proof check(const SafeSet& set, const Plant& plant) {
  if (plant.coupled() && as_polytope(set) == nullptr && as_implicit(set) == nullptr) return {};
  return std::visit([&](const auto& shape) { return check(shape, plant); }, set);
}

/// Whether the bounds show a set inside the limits that is invariant with this contraction.
inline bool proves(const Proof& proof, double contraction = 1) {
  const double one = 1 + kProofTolerance;
  return proof.state_use <= one && proof.input_use <= one && proof.disturbed_gauge <= one &&
         proof.contraction <= contraction + kProofTolerance;
}

}  // namespace setcbf::internal
