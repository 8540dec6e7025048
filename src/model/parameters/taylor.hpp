// First-order Taylor models (Berz and Makino, 1998): a quantity over a box of parameters, as
//
//     value + slopes' t + e,    each |t_k| <= 1,    |e| <= radius.
//
// Every operation adds its own rounding to the radius. The math library is trusted to four units
// in the last place.
#pragma once

#include <vector>

#include "base/types.hpp"
#include "model/parameters/expression.hpp"

namespace setcbf::internal {

struct Taylor {
  double value = 0;
  Vector slopes;
  double radius = 0;
  double low = 0;  ///< An interval that holds it too, and is often tighter.
  double high = 0;
};

/// For `evaluate`. An operation throws DomainError unless it has a value all over the box.
struct TaylorArithmetic {
  using Number = Taylor;

  Index variables = 0;

  Taylor constant(double value) const;
  Taylor variable(Index k, double low, double high) const;
  Taylor unary(Operation::Kind kind, const Taylor& a) const;
  Taylor binary(Operation::Kind kind, const Taylor& a, const Taylor& b) const;
};

struct TaylorMatrix {
  Matrix value;
  std::vector<Matrix> slopes;
  Matrix radius;
};

/// The top rows of the transition matrix over a time of 1, where `rates` are the top rows of a
/// square matrix whose others are 0. A variable that is `moving` may take any course in that time,
/// and the result's t is then its mean. `pattern` is 0 where the result does not leave the
/// identity, and 1 elsewhere.
///
/// By scaling and squaring, from a step so short that its first order suffices. It costs about
/// 30 (2 variables + 6) products of such matrices.
TaylorMatrix transition_of(const TaylorMatrix& rates, const std::vector<bool>& moving,
                           const Matrix& pattern);

}  // namespace setcbf::internal
