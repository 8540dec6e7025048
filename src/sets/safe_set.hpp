#pragma once

#include <variant>

#include "model/plant.hpp"
#include "sets/hull.hpp"
#include "sets/lifted.hpp"
#include "sets/polytope.hpp"
#include "sets/predictive.hpp"
#include "sets/zonotope.hpp"

namespace setcbf::internal {

/// An invariant set of a normalised plant. It is bounded and has 0 in its interior.
///
/// Each alternative lists what a filter file stores of it in `fields`, and its name there in
/// `kKind`.
using SafeSet = std::variant<Polytope, Hull, Zonotope, Predictive>;

Lifted lift(const Polytope& set, const Plant& plant);
Lifted lift(const Hull& set, const Plant& plant);
Lifted lift(const Zonotope& set, const Plant& plant);
Lifted lift(const Predictive& set, const Plant& plant);

inline Lifted lift(const SafeSet& set, const Plant& plant) {
  return std::visit([&](const auto& shape) { return lift(shape, plant); }, set);
}

}  // namespace setcbf::internal
