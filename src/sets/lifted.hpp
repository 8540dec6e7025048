#pragma once

#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// The one form behind every representation: a polytope in y with hidden variables z, where
///
///     y in gamma * set  <=>  some z gives  row * [y; z] <= gamma * bound  for each inequality
///                                     and  row * [y; z] == gamma * bound  for each equation.
///
/// The gauge of y is the least such gamma.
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
