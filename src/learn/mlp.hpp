#pragma once

#include "filter/design_data.hpp"
#include "setcbf/learn.hpp"

namespace setcbf::internal {

/// Trains or imports a network for the design's set, and bounds or measures its error. Throws
/// InputError, or Refusal when the error is too large. `notes` gains what was measured.
Learned learn_network(const DesignData& design, const LearnOptions& options,
                      std::vector<std::string>& notes, const Progress& progress);

}  // namespace setcbf::internal
