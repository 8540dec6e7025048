#pragma once

#include "filter/design_data.hpp"

namespace setcbf::internal {

/// Throws Refusal, with the cause and a remedy, when float cannot hold the design.
void require_float(const DesignData& design);

}  // namespace setcbf::internal
