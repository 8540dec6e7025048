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

/// The filter under one list of rows.
struct LawStage {
  PiecewiseLaw floor;    ///< In the state: the least next gauge, and an input that attains it.
  PiecewiseLaw nearest;  ///< In the state, the request and the bound: the nearest input.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("floor", self.floor);
    visit("nearest", self.nearest);
  }
};

struct ExplicitLaw {
  /// A robust filter has two: with the robust rows, and without them for where they cannot hold.
  std::vector<LawStage> stages;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("stages", self.stages);
  }
};

}  // namespace setcbf::internal
