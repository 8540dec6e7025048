#pragma once

#include <string>
#include <vector>

#include "base/random.hpp"
#include "base/types.hpp"

namespace setcbf::internal {

/// A bounded set W of additions to the next state. It contains 0. Without parts it is {0}.
///
/// W is the sum of the convex hulls of its parts, one for each group of disturbance components
/// that limit each other. A box thus has one part of two points for each component.
struct Disturbance {
  std::vector<Matrix> parts;  ///< One point per column.

  /// A zonotope that contains W, and is W when the user's region is a box.
  Vector center;
  Matrix generators;

  /// Precondition: it contains 0.
  static Disturbance box(const Vector& lower, const Vector& upper);

  bool empty() const { return parts.empty(); }

  /// For each row r of `directions`, the largest r w over W.
  Vector support(const Matrix& directions) const;

  /// A point of W that is furthest along `direction`.
  Vector furthest(const Vector& direction) const;

  Disturbance scaled(double factor) const;

  /// The image of W under a linear map.
  Disturbance mapped(const Matrix& map) const;
};

/// The Minkowski sum. Precondition: both have their `center`.
Disturbance operator+(Disturbance first, const Disturbance& second);

/// Adds a point that is uniform on a segment, and so on a box. A larger part gives a point on a
/// random chord.
void add_random_point(const Disturbance& region, Random& random, Vector& point);

struct Limits;

/// The user's region as `shift + set`. The shift is its centre when it lacks 0 or is to be
/// `centred`, and else 0.
struct SplitDisturbance {
  Disturbance set;
  Vector shift;
};

/// Throws InputError about `key` when the region is empty or unbounded.
SplitDisturbance split_disturbance(const Limits& region, bool centred = false,
                                   const std::string& key = "disturbance");

}  // namespace setcbf::internal
