#pragma once

#include "synthesis/task.hpp"

namespace setcbf::internal {

/// The same plant with units from how far a set can reach, so that no generous limit cuts into it.
Model with_units_by_reach(const Problem& problem, const Model& model, const Progress& progress);

}  // namespace setcbf::internal
