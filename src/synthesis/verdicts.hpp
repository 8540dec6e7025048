// What a user is told about a given or recorded set that is not proved.
#pragma once

#include <string>

#include "synthesis/polytope/polytopes.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {

/// A refusal whose witness is this normalised state, in the user's units.
Refusal refusal_at(const Task& task, const std::string& cause, const Vector& state);

/// The name of a component of the augmented state, with the direction of `side` among the rows of
/// `signed_axes`: "low position".
std::string side_name(const Model& model, int side);

Refusal equilibrium_not_inside(const Task& task);
Refusal broken_limit(const Task& task, const Vector& witness);
Refusal not_invariant(const Task& task, const Vector& witness, double excess);

/// The set as an unproved one if the user allows that. Otherwise throws Refusal.
Found neither_proved_nor_refuted(const Task& task, SafeSet set, const std::string& cause);

/// The given set if it is proved. `cause` says what an undecided answer means.
template <class Set>
Found accept_given(const Task& task, Certified<Set> certified, const std::string& cause) {
  using Answer = typename Certified<Set>::Answer;
  if (certified.answer == Answer::breaks_limit) throw broken_limit(task, certified.witness);
  if (certified.answer == Answer::not_invariant)
    throw not_invariant(task, certified.witness, certified.excess);
  if (!certified.proved()) return neither_proved_nor_refuted(task, std::move(certified.set), cause);
  Found found;
  found.set = std::move(certified.set);
  return found;
}

}  // namespace setcbf::internal
