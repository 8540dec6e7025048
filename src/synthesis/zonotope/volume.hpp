// The volume of a zonotope is 2^n times the sum of |det| over its bases, the choices of n
// generators (Shephard, 1974). Up to 1,000 bases are summed, and of more an importance sample. Each
// costs one inverse of order n.
#pragma once

#include <optional>
#include <vector>

#include "synthesis/zonotope/sparsity.hpp"

namespace setcbf::internal {

/// The generators `directions * diag(lengths)` of a zonotope in the making.
struct Generators {
  Matrix directions;
  Vector lengths;
  std::vector<int> blocks;  ///< The block of states that each lives in.
  std::vector<int> names;   ///< Each keeps its name while it rotates and grows.

  Index size() const { return directions.cols(); }
  Matrix matrix() const { return directions * lengths.asDiagonal(); }
  std::vector<int> members(std::size_t block) const;
  Generators subset(const std::vector<int>& kept) const;
  void append(const Vector& direction, double length, int block, int name);
};

/// Coordinates z with y = inverse * z and z = forward * y, in which a set is about as wide as it is
/// long.
struct Preconditioner {
  Matrix inverse;
  Matrix forward;
};

/// For the ellipsoid with y' inverse(spread) y <= 1. Nothing when it is flat.
std::optional<Preconditioner> preconditioner_for(const Matrix& spread);

/// By the ellipsoid of the l1 Lewis weights (Cohen and Peng, 2015), block by block. Nothing when
/// the set is flat.
std::optional<Preconditioner> preconditioner_for(const Generators& generators,
                                                 const Blocks& blocks);

struct LogVolume {
  double value = 0;
  Matrix gradient;  ///< With respect to each generator; one of length 0 grows along its direction.
};

/// Exact for a block with few generators, else estimated from a seeded sample of its bases.
LogVolume log_volume(const Generators& generators, const Blocks& blocks,
                     const Preconditioner& preconditioner);

/// The value alone, for dense generators, one per column.
double log_volume(const Matrix& generators);

}  // namespace setcbf::internal
