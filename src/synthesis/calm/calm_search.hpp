// Designs again where the input chatters (docs/calm.md): with lead rows, with a contraction, or
// with both. Each candidate is proved as any design is, and then pressed against its limits.
#pragma once

#include "synthesis/attempt.hpp"

namespace setcbf::internal {

/// Designs in the same way as before, or throws Refusal.
using Redesign = std::function<Measured(const Problem&, const Model&)>;

/// The calmest design that the problem's keys allow, with its findings. It is `plain` itself where
/// nothing better is found. `ends` is the model's outer bound, and `notes` go first in the summary.
Design calmest_design(const Problem& problem, const Model& model, const Measured& plain,
                      const Matrix& ends, const Redesign& redesign, std::vector<std::string> notes);

}  // namespace setcbf::internal
