// The wording that the terminal summary and the report share.
#pragma once

#include <string>
#include <vector>

#include "setcbf/simulate.hpp"

namespace setcbf::internal {

/// Such as "12.5%".
std::string percentage(double share);

/// Such as "1.25 µs".
std::string duration_text(double seconds);

/// What was simulated, such as "400 steps of 150 µs, a constant request".
std::string scenario_text(const Simulation& simulation);

/// Whether limits were broken with the filter and without it, one sentence each.
std::vector<std::string> findings(const Simulation& simulation);

/// The assumptions of the guarantee that this simulation does not meet.
std::vector<std::string> caveats(const Simulation& simulation);

/// The trade-off: a row of headings, a row for each `s`, and one without the filter.
std::vector<std::vector<std::string>> trade_off_table(const Simulation& simulation);

}  // namespace setcbf::internal
