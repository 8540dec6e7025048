// Chooses the Tightening of a problem with `between_samples`, a `measurement_error` or parameters.
// No proof trusts these choices: they decide only how large the set can be.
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

/// Sets `estimator`, and the bounds that it needs. With free states, open sides stay open where
/// that costs little.
void choose_estimator(const Problem& problem, const Model& model, const Ranges& ranges,
                      const Preparation& how, const Progress& progress, Tightening& tightening);

/// The states that no limit sees, whatever the parameters are.
std::vector<int> free_states_of(const Problem& problem, Sampled plant);

/// A frame that encloses the parameters about the equilibrium of `plain`, from `prepare_frame`. Its
/// bounds cut off no invariant set.
Frame with_widest_bounds(const Problem& problem, const Model& plain, const Preparation& how);

/// That frame with its bounds narrowed, as `Preparation::shares` says.
Frame with_bound_shares(Frame frame, const Vector& shares);

}  // namespace setcbf::internal
