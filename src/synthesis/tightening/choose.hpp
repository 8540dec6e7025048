// Chooses the Tightening of a problem with `between_samples` or a `measurement_error`. No proof
// trusts these choices: they decide only how large the set can be.
#pragma once

#include "synthesis/task.hpp"

namespace setcbf::internal {

/// A box over [x; u] that cuts off no invariant set, unless such a set has no end.
struct Ranges {
  Vector lower;
  Vector upper;
  std::vector<bool> arbitrary;  ///< For each component: it had no end, and was given one.

  /// Adds the bounds on one component to the tightening's.
  void impose(Index component, Tightening& tightening) const;
};

Ranges find_ranges(const Problem& problem, const Model& model);

/// Sets `between`, and the bounds that it needs. With `uncoupled`, no new limit holds an input.
void choose_subdivisions(const Problem& problem, const Model& model, const Ranges& ranges,
                         bool uncoupled, Tightening& tightening);

/// Sets `estimator`, and the bounds that it needs. With `open_sides`, these stay open where that
/// costs little.
void choose_estimator(const Problem& problem, const Model& model, const Ranges& ranges,
                      bool open_sides, const Progress& progress, Tightening& tightening);

}  // namespace setcbf::internal
