#pragma once

#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// Shows that a multiple of one implicit set lies in that of another cell. Listed sets need none,
/// since their vertices show it.
struct Link {
  int cell = 0;
  Matrix map;  ///< From a point of this set to the other's hidden variables.

  /// Weights on this set's facets. Each facet of the other `uses` one of them, or -1 where the
  /// extent of this set bounds it.
  std::vector<SparseVector> weights;
  std::vector<int> uses;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("cell", self.cell);
    visit("map", self.map);
    visit("weights", self.weights);
    visit("uses", self.uses);
  }
};

}  // namespace setcbf::internal
