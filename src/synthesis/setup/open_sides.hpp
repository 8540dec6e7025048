#pragma once

#include <vector>

#include "synthesis/task.hpp"

namespace setcbf::internal {

/// Rows that close the state limits where those are open, or too far away to compute with.
struct Closure {
  Matrix rows;

  /// The sides, among the rows of `signed_axes`, that were closed at `limit` by choice. On the
  /// others no invariant set reaches the row.
  std::vector<int> chosen;
  double limit = 0;
};

Closure close_open_sides(const Task& task);

}  // namespace setcbf::internal
