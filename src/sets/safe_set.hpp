#pragma once

#include <variant>

#include "model/plant.hpp"
#include "sets/hull.hpp"
#include "sets/implicit.hpp"
#include "sets/lifted.hpp"
#include "sets/polytope.hpp"
#include "sets/predictive.hpp"
#include "sets/zonotope.hpp"

namespace setcbf::internal {

/// An invariant set of a normalised plant. It has 0 in its interior, and is bounded but along free
/// states and the open sides of an implicit set.
///
/// Each alternative lists what a filter file stores of it in `fields`, and its name there in
/// `kKind`. `kSizeUnit` and `kDescription` put its `size()` into words.
using SafeSet = std::variant<Polytope, Hull, Zonotope, Predictive, Implicit>;

template <class... Cases>
struct Overloads : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloads(Cases...) -> Overloads<Cases...>;

/// Calls the case for the set's representation. There must be one for each, so that a new
/// representation does not compile until every caller has said what to do with it.
template <class... Cases>
decltype(auto) match(const SafeSet& set, Cases... cases) {
  static_assert(sizeof...(Cases) == std::variant_size_v<SafeSet>,
                "one case for each representation");
  return std::visit(Overloads<Cases...>{cases...}, set);
}

/// The set, if it is stored by its facets. Otherwise null.
inline const Polytope* as_polytope(const SafeSet& set) {
  const auto none = static_cast<const Polytope*>(nullptr);
  return match(
      set, [](const Polytope& polytope) { return &polytope; }, [&](const Hull&) { return none; },
      [&](const Zonotope&) { return none; }, [&](const Predictive&) { return none; },
      [&](const Implicit&) { return none; });
}

/// Likewise for an implicit set.
inline const Implicit* as_implicit(const SafeSet& set) {
  const auto none = static_cast<const Implicit*>(nullptr);
  return match(
      set, [&](const Polytope&) { return none; }, [&](const Hull&) { return none; },
      [&](const Zonotope&) { return none; }, [&](const Predictive&) { return none; },
      [](const Implicit& implicit) { return &implicit; });
}

Lifted lift(const Polytope& set, const Plant& plant);
Lifted lift(const Hull& set, const Plant& plant);
Lifted lift(const Zonotope& set, const Plant& plant);
Lifted lift(const Predictive& set, const Plant& plant);
Lifted lift(const Implicit& set, const Plant& plant);

inline Lifted lift(const SafeSet& set, const Plant& plant) {
  return std::visit([&](const auto& shape) { return lift(shape, plant); }, set);
}

}  // namespace setcbf::internal
