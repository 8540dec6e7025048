#pragma once

#include "filter/design_data.hpp"

namespace setcbf::internal {

/// Bounds the rounding of a step in float, and sets a margin that covers it (docs/deployment.md).
/// Throws Refusal, with the cause, when float cannot hold the problem.
Numerics float_numerics(const DesignData& design);

}  // namespace setcbf::internal
