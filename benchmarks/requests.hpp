#pragma once

#include <filesystem>
#include <string>

#include "setcbf/design.hpp"

namespace setcbf::benchmarks {

/// One step per column.
struct Requests {
  Matrix states;
  Matrix inputs;
  Matrix expected;  ///< The inputs, h and the status code. Empty when they are not known.
};

/// From `<kind>.csv` and `<kind>.expected.csv` in the folder. Without those, seeded requests: a
/// closed loop for the kind "loop", and unrelated safe states for any other. In those, measured
/// parameters stay where the design's equilibrium is one.
Requests requests_for(const Design& design, const std::filesystem::path& folder,
                      const std::string& kind);

}  // namespace setcbf::benchmarks
