#pragma once

#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// Maximises cost' x over a few free variables and many dense rows, rows * x <= bounds.
///
/// A dual simplex method (Lemke, 1954) whose basis is as small as x, so that a pivot costs at most
/// one pass over the rows. It serves the thousands of tiny programs behind a polytope, where a
/// general solver's set-up costs more than the solve, and its answers are vertices to about 1e-13.
/// The data should be scaled to about 1.
class DenseProgram {
 public:
  enum class Outcome {
    optimal,
    capped,  ///< The maximum is at least the cap, and `point` attains the cap.
    infeasible,
    failed,  ///< Numerical trouble. It never means "no".
  };

  DenseProgram(const Matrix& rows, const Vector& bounds);
  /// With every bound 1.
  explicit DenseProgram(const Matrix& rows);

  Index size() const { return count_; }
  Matrix rows() const { return rows_.topRows(count_); }
  Vector row(Index index) const { return rows_.row(index); }

  void add_row(const Vector& row, double bound = 1);
  void set_row(Index index, const Vector& row);
  /// An infinite bound switches its row off.
  void set_bound(Index index, double bound) { bounds_(index) = bound; }
  /// Writable, for a change of many at once.
  Eigen::Ref<Vector> bounds() { return bounds_.head(count_); }

  /// Promises that the first `rows` rows are zero beyond `columns`, which saves pricing those.
  void set_narrow_rows(Index rows, Index columns) {
    narrow_rows_ = rows;
    narrow_columns_ = columns;
  }

  /// A zero cost asks for any feasible point. Once the maximum is shown to be at most `enough`,
  /// that counts as `optimal`: the value and the multipliers are then a bound, and the point is of
  /// no use.
  Outcome maximize(const Vector& cost, double cap = 1e7, double enough = -kInfinity);

  /// After `optimal` or `capped`.
  const Vector& point() const { return point_; }
  double value() const { return value_; }

  /// After `optimal`: non-negative weights on the rows that add up to the cost.
  SparseVector multipliers() const;

  /// The multiply-adds of all solves so far, for budgets that do not depend on the clock.
  double work() const { return work_; }

 private:
  void start(double cap);
  bool refactor();
  bool locate();
  Index most_violated();
  Index scan();
  void shortlist(Index row);
  Index leaving_slot() const;
  void pivot(Index entering, Index slot);
  Outcome finish();

  Matrix rows_;  // has spare rows beyond count_, as have the next three
  Vector bounds_, inverse_norms_, violations_;
  Index count_ = 0;
  Index narrow_rows_ = 0;
  Index narrow_columns_ = 0;

  Vector cost_, point_;
  double value_ = 0;
  double tolerance_ = 0;
  double work_ = 0;
  unsigned shifts_ = 0;

  std::vector<Index> basis_;  // a row, the cap, or a variable that is still held at 0
  std::vector<Index> shortlist_;
  Matrix shortlisted_rows_;  // one per column, since a row of `rows_` is scattered over the memory
  Matrix basis_rows_, inverse_;
  Vector basis_bounds_, weights_, expansion_, scratch_;
};

}  // namespace setcbf::internal
