#pragma once

#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// A set as a polytope in y with hidden variables z, where
///
///     y in gamma * set  <=>  some z gives  row * [y; z] <= gamma * bound  for each inequality
///                                     and  row * [y; z] == gamma * bound  for each equation.
///
/// The gauge of y is the least such gamma. Every representation can be written so, for a general
/// solver: the report projects sets with it, and tests compare the oracles with it. Neither a step
/// nor a proof uses it; those work on each representation's own data.
struct Lifted {
  struct Row {
    SparseVector terms;
    double bound = 0;
  };

  Index states = 0;
  Index hidden = 0;
  std::vector<Row> inequalities;
  std::vector<Row> equations;
};

}  // namespace setcbf::internal
