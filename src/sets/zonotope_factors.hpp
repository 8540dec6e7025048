// The geometry of a zonotope that is a product of smaller ones.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "sets/zonotope.hpp"

namespace setcbf::internal {

/// A group of states that shares no generator with the others, and the zonotope in those states.
struct Factor {
  std::vector<int> states;
  Segments set;  ///< With unit directions, no two of them parallel.

  /// For each generator of the whole set: 1 + the direction that it became part of, negative where
  /// it points the other way, and 0 where it has none of these states.
  std::vector<int> places;
};

/// Numbers the groups of rows that are joined by non-zero entries in a common column, in the order
/// of their first rows.
std::vector<std::vector<int>> joined_rows(const Matrix& pattern);

/// The set is the product of these, and its gauge the largest of theirs.
std::vector<Factor> factors(const Segments& set);

/// The number of ways to choose `size` of `count` things.
double choices(Index count, Index size);

/// Calls `visit` with each such choice, in ascending order.
void each_choice(Index count, Index size,
                 const std::function<void(const std::vector<int>&)>& visit);

/// The facets as rows * y <= 1. Nothing when there may be more than `most`.
/// Precondition: the origin is in the interior.
std::optional<Matrix> list_facets(const Segments& set, Index most);

/// Nothing when it takes too many determinants.
std::optional<double> exact_volume(const Segments& set);

}  // namespace setcbf::internal
