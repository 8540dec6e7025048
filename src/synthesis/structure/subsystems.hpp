// What the zeros and signs in a plant's matrices say, before any set is computed.
#pragma once

#include <vector>

#include "model/model.hpp"

namespace setcbf::internal {

/// States and inputs of a normalised plant that no entry and no limit joins to the others.
struct Subsystem {
  std::vector<int> states;  ///< Ascending, so remembered inputs come last.
  std::vector<int> inputs;
};

/// They hold every state that is not free. Each has one of the user's states and an input: what
/// lacks either joins the first. Precondition: a limit sees some state.
std::vector<Subsystem> independent_subsystems(const Model& model);

/// How many of its states are the user's.
Index measured_states(const Model& model, const Subsystem& subsystem);

/// For a summary.
std::string subsystems_note(std::size_t count);

/// A subsystem's own plant, with what the disturbance does to it.
Plant restricted(const Plant& plant, const Subsystem& subsystem);

/// For each state, 1 or -1 where a move to that side can never hurt, and else 0. Such a move raises
/// no limit and leads only to more such moves: a gap that opens, a height above a floor.
std::vector<int> harmless_sides(const Plant& plant);

}  // namespace setcbf::internal
