// A binary search tree for point location (Toendel, Johansen and Bemporad, 2003). Building it takes
// small linear programs for each region in each cell that is split; searching it takes one product
// for each level.
#pragma once

#include <cstdint>
#include <vector>

#include "design/law.hpp"

namespace setcbf::internal {

/// A cone planes * theta <= 0 with an interior, and what it costs to test a point against it.
struct SearchRegion {
  Matrix planes;
  double cost = 1;
};

struct SearchBudget {
  double node_cost = 1;  ///< Of one step down the tree.
  Index max_leaves = 1;
  std::int64_t max_bytes = 0;  ///< As `tree_bytes` counts them.
};

/// In float, with indices of 16 bits.
std::int64_t tree_bytes(const SearchTree& tree);

/// Splits the leaf that is dearest to reach and search, for as long as the budget allows. Every
/// region that has an interior point in a leaf's cell and in the cone `domain` is in its list.
///
/// The parameters include their constant 1 as a variable, so the tree holds at any distance.
SearchTree build_search_tree(const std::vector<SearchRegion>& regions, const Matrix& domain,
                             const SearchBudget& budget, const Progress& progress = {});

}  // namespace setcbf::internal
