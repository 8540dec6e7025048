#pragma once

#include "filter/design_data.hpp"
#include "filter/explicit/law_programs.hpp"

namespace setcbf::internal {

/// The programs that an explicit law of this design solves. Throws Refusal, with advice, when the
/// design can have no such law.
LawPrograms programs_of(const DesignData& design);

/// Checks the record's law, and makes the design's steps and summary use it. Where a law has no
/// checked answer, the online filter gives one, and the kernel's `iterations` is not 0.
void attach_law(DesignData& design);

}  // namespace setcbf::internal
