// The alternating direction method of multipliers (ADMM; Boyd et al., 2011) on
//
//     maximise the volume of G   subject to   A G + B Phi = G Gamma
//
// and bounds on the absolute row sums of Gamma, of Phi and of G. Each iteration meets the equation
// exactly for the present G, projects copies on those l1 balls, and moves G along the multipliers.
// The problem is not convex, so nothing is promised. The bounds have a small margin, so that
// iterates near them are invariant, and `check` has the last word.
#pragma once

#include <functional>
#include <optional>

#include "model/plant.hpp"
#include "sets/zonotope.hpp"

namespace setcbf::internal {

struct AdmmOptions {
  const Plant& plant;  ///< Its state limits bound the set.
  double contraction = 1;
  const Matrix& include;  ///< One state per row.
  Index generators = 0;
  int iterations = 0;
  double penalty = 0;  ///< Of the constraints at first. Less finds larger sets, or none.
  std::function<void()> on_progress;
};

struct AdmmResult {
  Matrix generators;            ///< The last iterate, which need not be invariant.
  std::optional<Zonotope> set;  ///< The largest one seen that meets the request.
};

/// The multiplications in one iteration.
double admm_work(const Plant& plant, Index generators);

/// A centred zonotope with dense generators, by ADMM. An iteration costs a few
/// matrix products, so it suits coupled plants whose linear programs are too large.
AdmmResult solve_by_admm(const AdmmOptions& request);

}  // namespace setcbf::internal
