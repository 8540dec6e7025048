#pragma once

#include <optional>
#include <string>
#include <vector>

#include "design/checked_design.hpp"

namespace setcbf::internal {

/// All that the design's guarantee rests on, in plain words (docs/guarantees.md).
std::vector<std::string> assumptions_of(const CheckedDesign& design);

/// How to get a set whose proof covers the build-up of rounding, where this one's does not.
std::optional<std::string> remedy_for_rounding(const CheckedDesign& design);

}  // namespace setcbf::internal
