#pragma once

#include "setcbf/simulate.hpp"

namespace setcbf::internal {

/// Checks the options against the plant and fills in their defaults. Throws InputError.
SimulationOptions complete(SimulationOptions options, const Design& design);
StudyOptions complete(StudyOptions study, const Design& design);

}  // namespace setcbf::internal
