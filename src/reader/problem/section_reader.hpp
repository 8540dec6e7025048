#pragma once

#include <string>
#include <vector>

#include "reader/problem/entry.hpp"
#include "setcbf/problem.hpp"

namespace setcbf::internal {

/// Reads the keys of model/problem_keys.hpp over the defaults, without checking their values.
/// `ignored` are further keys that the top level may have.
Problem read_sections(const Entry& top, const std::vector<std::string>& ignored);

/// Replaces those options of the problem's simulation that the section has.
SimulationOptions read_simulation_section(const Entry& section, const Problem& problem);

}  // namespace setcbf::internal
