#pragma once

#include <optional>
#include <string>

#include "design/checked_design.hpp"

namespace setcbf::internal {

/// Why rounding in float would take too much of the set, and what to do about it. Nothing where
/// float will do.
std::optional<std::string> float_shortfall(const CheckedDesign& design);

}  // namespace setcbf::internal
