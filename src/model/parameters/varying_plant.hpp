// The sampled plant over the parameters' ranges, about a point (x0, u0):
//
//     x+ - x0 = T(p) [x - x0; u - u0; w - w0; 1],
//
// where w0 is the part of the disturbance that counts as offset. An entry of T that no parameter
// reaches is that of the plant at the middle of the ranges, exactly.
#pragma once

#include "model/parameters/pieces.hpp"
#include "model/sampled.hpp"

namespace setcbf::internal {

/// T = centre + sum of t_k scheduled[k] + sum of c_k uncertain[k] + e, as in a SecantEnclosure.
/// Here t holds the measured parameters at the start of the sample.
struct VaryingPlant {
  Matrix varies;  ///< 1 for the entries that these give, and 0 where they are all 0.
  Matrix centre;
  std::vector<Matrix> scheduled;
  std::vector<Matrix> uncertain;
  Matrix radius;

  /// With `between_samples`: bounds how far T differs from the middle plant's, at any time.
  Matrix deviation;

  Vector low;  ///< Of each of the problem's expressions.
  Vector high;
};

/// 1 for each entry of T that a parameter can reach, by the zeros of the user's matrices. The rows
/// of the `free` states are 0.
Matrix varying_entries(const Problem& problem, const std::vector<int>& free);

/// `about` is [x0; u0; w0]. Of the columns that `known` marks with 1, the filter follows the
/// measured parameters. Precondition: the problem has ranges, and its numbers are at their middle.
VaryingPlant enclose_plant(const Problem& problem, const Vector& about, const Vector& known,
                           const std::vector<int>& free);

}  // namespace setcbf::internal
