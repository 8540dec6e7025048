#pragma once

#include "model/parameters/parameters.hpp"

namespace setcbf::internal {

/// Checks `simulation.x0` and `simulation.parameters` against the ranges and the rates. Throws
/// InputError.
void validate_courses(const SimulationOptions& options, const Parameters& parameters, Index states);

}  // namespace setcbf::internal
