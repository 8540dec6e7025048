#pragma once

#include <optional>

#include "base/types.hpp"
#include "model/disturbance.hpp"

namespace setcbf::internal {

/// The points generators * (z - anchor) for z in [-1, 1]^k, with their certificate.
///
/// The state with coefficients z takes the input `center_input + inputs * z`. Its undisturbed next
/// state is then `generators * (drift + containment * z)`. A set without a proof leaves those four
/// members empty.
struct Zonotope {
  static constexpr const char* kKind = "zonotope";
  static constexpr const char* kSizeUnit = "generators";
  static constexpr const char* kDescription = "a zonotope of {} generators";

  Matrix generators;  ///< One per column.
  Vector anchor;      ///< The coefficients of the equilibrium, each in (-1, 1).

  Vector center_input;
  Matrix inputs;
  Vector drift;
  Matrix containment;

  /// generators * disturbance = [centre, generators] of W. It is empty without a disturbance.
  Matrix disturbance;

  Index size() const { return generators.cols(); }
  Vector center() const { return -generators * anchor; }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("generators", self.generators);
    visit("anchor", self.anchor);
    visit("center_input", self.center_input);
    visit("inputs", self.inputs);
    visit("drift", self.drift);
    visit("containment", self.containment);
    visit("disturbance", self.disturbance);
  }
};

/// A zonotope about the equilibrium: the sum of the segments [-behind_i, ahead_i] * column i.
struct Segments {
  Matrix directions;
  Vector behind;
  Vector ahead;

  /// For each row r, the largest r y over the set.
  Vector support(const Matrix& rows) const;

  /// The same with a bound on its rounding error added.
  Vector support_bound(const Matrix& rows) const;
};

Segments segments(const Zonotope& set);

/// Expresses vectors in the directions of a zonotope, with a bound on what that leaves over.
class Expansion {
 public:
  /// Nothing when the set is flat, or the origin is not inside each segment.
  static std::optional<Expansion> of(const Segments& set);

  /// directions * inverse() is the identity up to rounding.
  const Matrix& inverse() const { return inverse_; }

  /// A bound on the gauge of each signed unit vector.
  double lipschitz() const { return lipschitz_; }

  /// Bounds b with: columns * [-1, 1]^q, plus any vector within `error` in each component, lies in
  /// the sum of the segments [-b_i, b_i] * direction i.
  Vector cover(const Matrix& columns, const Vector& error) const;

 private:
  Matrix inverse_;
  Vector shorter_;
  double leftover_ = 0;  ///< The induced 1-norm of directions * inverse - I.
  double lipschitz_ = 0;
};

/// The set with each segment shortened by the room that W needs in it, so that core + W lies in
/// the set. Nothing when the certificate gives no such set with the equilibrium inside.
std::optional<Segments> robust_core(const Zonotope& set, const Disturbance& disturbance);

}  // namespace setcbf::internal
