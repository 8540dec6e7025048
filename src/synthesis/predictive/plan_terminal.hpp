// The terminal ingredients of a predictive set: an LQR gain, and a polytope that is invariant for
// the last stage's limits. Unless the user gives one, it is the gain's maximal output admissible
// set (polytope/feedback_certificate.cpp).
#pragma once

#include "synthesis/task.hpp"

namespace setcbf::internal {

/// Gives `set` its gain, its tightening and its proved terminal set, or throws Refusal with the
/// cause. Precondition: the horizon, the contraction and the closing rows are set. Returns a
/// sentence for the summary.
std::string choose_terminal(Predictive& set, const Task& task);

}  // namespace setcbf::internal
