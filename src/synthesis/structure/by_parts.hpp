// A listed set from those of a plant's independent subsystems, each without its delay.
#pragma once

#include "synthesis/structure/subsystems.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {

/// The states that a subsystem has once its delay is taken out.
Index states_without_delay(const Model& model, const Subsystem& subsystem);

/// Each subsystem gets its maximal set, or as much as `max_facets` and `effort` allow.
///
/// A delay of d steps needs no search: its set is the limits at each step of the delay, tightened
/// for the disturbances until then, and at its end the set of the plant without a delay (Liu, Yang
/// and Ozay, 2020). `share_of_maximal` is that of those sets.
Found find_by_parts(const Task& task, Index max_facets, double effort);

}  // namespace setcbf::internal
