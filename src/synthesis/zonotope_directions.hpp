// Directions for generators, drawn from the dynamics.
#pragma once

#include <optional>

#include "synthesis/zonotope_volume.hpp"

namespace setcbf::internal {

/// Directions of which some zonotope is invariant under a linear feedback, and more to choose from.
struct Opening {
  Generators generators;  ///< Those of length 1 suffice; the others have length 0.
  Rounding rounding;      ///< By the feedback's largest invariant ellipsoid within the limits.
  Matrix spare;           ///< Each lives in one block.
};

/// The number of feedbacks that `opening` knows.
constexpr int kOpenings = 8;

/// At most `most` generators from feedback number `variant`. Nothing when they do not suffice.
std::optional<Opening> opening(const Plant& plant, const Blocks& blocks, double contraction,
                               Index most, int variant);

/// The generators of a dense zonotope, one per column. Nothing when it is flat.
std::optional<Opening> opening(const Matrix& generators);

/// Appends up to `count` generators of length 0 from the parts of `candidates` in each block,
/// those furthest from the present directions first. They are named from `next_name` on.
void append_candidates(Generators& generators, const Matrix& candidates, const Blocks& blocks,
                       const Rounding& rounding, Index count, int& next_name);

}  // namespace setcbf::internal
