#pragma once

#include <array>
#include <string>
#include <vector>

#include "setcbf/report.hpp"

namespace setcbf::internal {

/// What the page's script draws, as JSON that is safe inside a script element.
std::string page_data(const Simulation& simulation, const ReportOptions& options,
                      const Progress& progress);

/// The positions of the states that the options name. Throws InputError.
std::array<int, 2> asked_pair(const std::vector<std::string>& names, const ReportOptions& options);

/// Such as "s = 0.5", "s = 0.5, learned" or "no filter".
std::string run_label(const Outcome& outcome, const std::string& filter_name = {});

}  // namespace setcbf::internal
