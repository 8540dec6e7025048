// Changes to a problem's limits that come before any design. Each adds a note for the summary.
#pragma once

#include <string>
#include <vector>

#include "model/model.hpp"

namespace setcbf::internal {

/// Opens each bound that stands in for none, as 1e17 does: one of at least 1e15 that is also a
/// billion times what the plant's dynamics and other limits make of that quantity.
Problem without_stand_in_limits(Problem problem, std::vector<std::string>& notes);

/// Replaces each limit on an output that holds a state and an input by one limit on each. They
/// share what the equilibrium leaves of it, and so imply it.
Problem with_separate_limits(Problem problem, const Model& model, std::vector<std::string>& notes);

}  // namespace setcbf::internal
