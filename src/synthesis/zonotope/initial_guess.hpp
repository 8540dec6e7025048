// Directions for generators, from the real Jordan or Schur form of the plant under LQR. In those
// coordinates the closed loop is block triangular, so some lengths make their zonotope contractive.
// A guess costs a few Riccati equations for each block.
#pragma once

#include <optional>

#include "synthesis/zonotope/volume.hpp"

namespace setcbf::internal {

/// Directions of which some zonotope is invariant under a linear feedback, and more to choose from.
struct InitialGuess {
  Generators generators;  ///< Those of length 1 suffice; the others have length 0.
  Preconditioner
      preconditioner;  ///< By the feedback's largest invariant ellipsoid within the limits.
  Matrix spare;        ///< Each lives in one block.
};

/// The number of feedbacks that `initial_guess` knows.
constexpr int kInitialGuesses = 8;

/// At most `most` generators from feedback number `variant`. Nothing when they do not suffice.
std::optional<InitialGuess> initial_guess(const Plant& plant, const Blocks& blocks,
                                          double contraction, Index most, int variant);

/// The generators of a dense zonotope, one per column. Nothing when it is flat.
std::optional<InitialGuess> initial_guess(const Matrix& generators);

/// Appends up to `count` generators of length 0 from the parts of `candidates` in each block,
/// those furthest from the present directions first. They are named from `next_name` on.
void append_candidates(Generators& generators, const Matrix& candidates, const Blocks& blocks,
                       const Preconditioner& preconditioner, Index count, int& next_name);

}  // namespace setcbf::internal
