// Bounds by Farkas multipliers: non-negative combinations of the rows of a matrix. For the rows of
// a polytope they bound its support; for the vertices of a hull, its gauge. Both are sublinear, and
// at most 1 on each row, so for weights w >= 0
//
//     f(target) <= sum(w) + lipschitz * |target - basis' w|_1.
//
// A bound costs one row of the basis for each weight that is not 0.
#pragma once

#include <string_view>
#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// Throws InputError, naming `what`, unless the matrix has this shape.
void require_shape(const Matrix& matrix, Index rows, Index columns, std::string_view what);

/// Likewise unless there are some indices, all different and below `size`.
void require_indices(std::vector<int> indices, Index size, std::string_view what);

/// The largest entry, at least 0; NaN if any entry is.
double largest_or_zero(const Vector& values);

/// For each row of `directions`, an upper bound on its largest product with a row of `points`.
Vector largest_products(const Matrix& directions, const Matrix& points);

class CombinationBounds {
 public:
  /// `axes` makes the rows of [I; -I], and so gives a Lipschitz bound for residuals. Keeps both.
  CombinationBounds(const Matrix& basis, const std::vector<SparseVector>& axes);

  /// The bound for every signed unit vector. Infinite when the weights do not give one.
  double unit() const { return unit_; }

  /// For each component, the larger bound of its two unit vectors.
  const Vector& units() const { return units_; }

  /// The weights as the bound takes them: scaled to fit, with weights for what they leave over.
  /// Precondition: their bound is finite.
  SparseVector completed(const Vector& target, const SparseVector& weights) const;

  /// One bound for each row of `targets`. `error` bounds the 1-norm of each target's own rounding
  /// error, and may be empty.
  Vector operator()(const Matrix& targets, const std::vector<SparseVector>& weights,
                    const Vector& error, std::string_view what) const;

 private:
  const Matrix& basis_;
  const std::vector<SparseVector>& axes_;
  double unit_ = kInfinity;
  Vector units_;
};

}  // namespace setcbf::internal
