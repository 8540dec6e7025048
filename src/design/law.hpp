#pragma once

#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// A binary tree of planes whose leaves list the few regions that reach into their cell.
struct SearchTree {
  Matrix planes;  ///< One per row, over the parameters followed by 1.

  /// Each row is a plane, the child where plane * theta <= 0, and the other child. A child is a
  /// later node, or ~k for leaf k. Without nodes there is one leaf.
  IndexMatrix nodes;
  std::vector<std::vector<int>> leaves;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("planes", self.planes);
    visit("nodes", self.nodes);
    visit("leaves", self.leaves);
  }
};

/// A region, by the rows of the filter's program. Its affine law follows from those, so a file
/// holds no gain that could be wrong.
struct LawRegion {
  std::vector<int> active;
  std::vector<int> borders;  ///< The inactive rows that bound it.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("active", self.active);
    visit("borders", self.borders);
  }
};

struct PiecewiseLaw {
  std::vector<LawRegion> regions;
  SearchTree tree;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("regions", self.regions);
    visit("tree", self.tree);
  }
};

struct ExplicitLaw {
  std::vector<PiecewiseLaw> parts;  ///< One for each of the filter's `law_programs`.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("parts", self.parts);
  }
};

}  // namespace setcbf::internal
