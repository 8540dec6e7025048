// The cells of a set that follows measured parameters. They are numbered with the last parameter
// running fastest.
#pragma once

#include <vector>

#include "model/parameters/parameters.hpp"

namespace setcbf::internal {

class Grid {
 public:
  /// `edges` has the ends of the cells along each measured parameter, in ascending order. Throws
  /// InputError unless they divide its range. Keeps a reference to the problem.
  Grid(const Problem& problem, std::vector<Vector> edges);

  const std::vector<Vector>& edges() const { return edges_; }
  int count(Index axis) const { return static_cast<int>(edges_[axis].size()) - 1; }
  int size() const { return size_; }
  int home() const;  ///< The middle cell.

  /// A cell's place along each parameter, and its ends.
  std::vector<int> place(int cell) const;
  Vector lower(int cell) const;
  Vector upper(int cell) const;

  /// How far each parameter can seem to move in a sample, with its rounding to float. Infinite
  /// without a rate.
  const Vector& rates() const { return rates_; }

  /// The problem that a cell's filter is proved for, where that serves up to `steps` samples of
  /// motion outside the cell.
  Problem problem_of(int cell, double steps) const;

  /// The other cells that the parameters can be in one sample after that.
  std::vector<int> reachable(int cell, double steps) const;

  /// Whether the two cells differ in a parameter that has no rate.
  bool is_jump(int from, int to) const;

 private:
  const Problem& problem_;
  Parameters parameters_;
  std::vector<Vector> edges_;
  int size_ = 1;
  Vector rounding_;
  Vector rates_;
};

}  // namespace setcbf::internal
