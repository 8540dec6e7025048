// The linear program behind every zonotope certificate (Sadraddini and Tedrake, 2019). With
// directions T and lengths sigma it asks for inputs Phi and coefficients P with
//
//     A T diag(sigma) + B Phi = T P,   absolute row sums of P at most contraction * sigma,
//
// and likewise for the centre, the disturbance and the states to include. That is sufficient for
// invariance, and not necessary. Without sparsity it has about 2 generators^2 variables. Directions
// enter to first order only, so a solution that rotates them is a proposal.
#pragma once

#include <optional>
#include <vector>

#include "sets/zonotope.hpp"
#include "synthesis/zonotope/keyed_program.hpp"
#include "synthesis/zonotope/volume.hpp"

namespace setcbf::internal {

/// What the set must meet. The disturbance and the states to include are met as far as they can
/// be, so that a search can start from a set that falls short.
struct ZonotopeGoal {
  double contraction = 1;
  Matrix include;       ///< One state per row.
  double slack = 0;     ///< Kept in each containment, for the solver's tolerance.
  bool centred = true;  ///< On the equilibrium.
  double margin = 0;    ///< Otherwise no anchor exceeds 1 - margin.
};

/// A length may change by `extent`, up or down by its sign, for `rate` of objective per unit.
struct LengthStep {
  double extent;
  double rate;
};

/// Each column of `coefficients` expresses one vector in the directions. They stand in this order.
struct ZonotopeColumns {
  static constexpr int kAnchor = 0;
  static constexpr int kDrift = 1;
  int disturbance = 2;
  int coupling_bound = 0;
  int include = 0;
  int images = 0;  ///< Of the generators.
};

struct ZonotopeSolution {
  Generators generators;
  Vector center_input;
  Matrix inputs;
  ZonotopeColumns columns;
  Matrix coefficients;  ///< Of the generators, lengths included.
  double disturbance_share = 1;
  double include_share = 1;
  KeyedProgram::Memory basis;

  /// Without the generators of no length.
  ZonotopeSolution pruned() const;
};

struct ZonotopeRequest {
  const ZonotopeSparsity& sparsity;
  const ZonotopeGoal& goal;
  const Generators& generators;
  const Preconditioner& preconditioner;

  /// For each generator, concave in its length.
  std::vector<std::vector<LengthStep>> steps = {};

  /// If positive, each generator may rotate by about this angle. That needs the solution that the
  /// generators come from, and the objective's gradient there.
  double trust_radius = 0;
  const ZonotopeSolution* around = nullptr;
  Matrix gradient = {};

  /// If given, the set is fixed with this anchor, and its contraction is minimised.
  std::optional<Vector> anchor = {};
};

/// Nothing when the program is infeasible, fails or exceeds the budget (see KeyedProgram).
std::optional<ZonotopeSolution> solve_zonotope(const ZonotopeRequest& request,
                                               const KeyedProgram::Memory& start, double& budget,
                                               const std::function<void()>& on_progress);

/// The set and certificate of a solution that rotated nothing, with the weak couplings put back.
Zonotope certificate_of(const ZonotopeSolution& solution, const ZonotopeSparsity& sparsity,
                        const Plant& plant, double contraction);

/// A disturbance or an inclusion is asked for at this multiple, to leave room for rounding.
constexpr double kFullShare = 1 + 1e-7;

}  // namespace setcbf::internal
