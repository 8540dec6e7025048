#pragma once

#include <string>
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

/// `include` holds states that the rows must leave inside, one per row. A finite
/// `side_limit` closes every side that a set could pass it on.
Closure close_open_sides(const Plant& plant, const Matrix& include, double side_limit = kInfinity);

/// A note for each chosen side that a set with this support along `signed_axes` reaches. `states`
/// are those of the model that the closed plant has.
std::vector<std::string> closure_notes(const Model& model, const std::vector<int>& states,
                                       const Closure& closure, const Vector& extent);

}  // namespace setcbf::internal
