// Covers the parameters' ranges by boxes, on each of which a Taylor model is tight. Nothing is
// sampled: every value lies in a box, and the bounds hold all over it.
#pragma once

#include <functional>

#include "model/parameters/parameters.hpp"
#include "model/parameters/taylor.hpp"

namespace setcbf::internal {

/// Taylor models of several quantities, one in each row.
struct TaylorRows {
  Matrix terms;  ///< The value, then the slopes.
  Vector radius;
};

struct Piece {
  Vector lower;  ///< Of the parameters at the start of a sample.
  Vector upper;
  Vector middle;  ///< Of the values that they can take during it, which the models are over.
  Vector half;
  TaylorRows rows;
  Vector low;  ///< Of each of the problem's expressions.
  Vector high;
};

/// From the models of the expressions to those that are wanted.
using Encloser = std::function<TaylorRows(const std::vector<Taylor>&)>;

/// Halves boxes until each radius is small beside the range of its quantity, or falls no further,
/// or there are about `most`. `motion` is how far each parameter can move within a sample. Throws
/// InputError where an expression has no value.
std::vector<Piece> cover_ranges(const Parameters& parameters, const Vector& motion, Index most,
                                const Encloser& enclose);

/// Throws InputError unless every expression has a value all over the ranges.
void require_defined(const Parameters& parameters);

/// The quantities over all pieces, as
///
///     centre + scheduled * t + uncertain * c + e,    each |c_k| <= 1,    |e| <= radius,
///
/// where t is the parameters' mean over the sample, scaled to [-1, 1]. Each column of `uncertain`
/// is a secant along one parameter. Its coefficient is fitted, so that 1 / mass is enclosed as
/// tightly as mass is.
struct SecantEnclosure {
  Vector centre;
  Matrix scheduled;
  Matrix uncertain;
  Vector radius;
};

/// `known` is 1 where a quantity's dependence on a parameter goes to `scheduled`, and else 0. Only
/// as many rows count as it has.
SecantEnclosure enclose_by_secants(const Parameters& parameters, const std::vector<Piece>& pieces,
                                   const Matrix& known);

}  // namespace setcbf::internal
