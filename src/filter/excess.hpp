// A proof's tolerance is not zero. In a set without room it adds up over the steps, and so does an
// equilibrium that is slightly off.
#pragma once

#include "filter/design_data.hpp"

namespace setcbf::internal {

/// Where the proof shows a polytope's next states a little outside it, and the same inputs would
/// keep a slightly smaller one, makes the record and the proof those of the smaller one.
void remove_excess(CheckedDesign& design);

/// Throws Refusal where a set without room is shown to leak: its equilibrium drifts, or its own
/// filter lets the state out. Precondition: the design can make a kernel.
void require_no_leak(const DesignData& design);

}  // namespace setcbf::internal
