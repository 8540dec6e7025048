// The two mappings whose keys are the names of parameters.
#pragma once

#include <vector>

#include "reader/problem/entry.hpp"

namespace setcbf::internal {

/// Reads and checks the section `parameters`, and makes it the scope of all later expressions.
std::vector<Parameter> read_parameters(const Entry& section);

/// Reads `simulation.parameters`, without checking names or values.
std::vector<ParameterCourse> read_courses(const Entry& section);

}  // namespace setcbf::internal
