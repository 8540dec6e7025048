#pragma once

#include "setcbf/design.hpp"

namespace setcbf::internal {

/// What an explicit law or a learned barrier starts from: the design itself where its set is
/// bounded in every state and no output couples state and input. Any other is designed again that
/// way.
Design bounded_design(const Design& design, const Progress& progress);

}  // namespace setcbf::internal
