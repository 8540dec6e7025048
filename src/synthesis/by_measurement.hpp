#pragma once

#include "setcbf/design.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {

/// Whether the problem leaves the kind of its set to measurement, or asks for an implicit one.
bool is_chosen_by_measurement(const Problem& problem);

/// The largest set whose step fits the sampling period: a listed one where that is large enough,
/// and else an implicit one. States that no limit sees stay free. Throws Refusal when there is
/// neither. Precondition: the model has those free states, and some others. `notes` go first in its
/// summary.
Design design_by_measurement(const Problem& problem, const Model& model,
                             const std::vector<std::string>& notes, const Progress& progress);

}  // namespace setcbf::internal
