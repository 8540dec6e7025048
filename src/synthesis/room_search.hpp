#pragma once

#include <functional>

#include "setcbf/design.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {

/// Designs with this room (room.hpp), or throws Refusal.
using Attempt = std::function<Design(double room, Slack slack)>;

struct RoomOptions {
  bool for_float = true;
  bool slack_matters = false;  ///< Whether the attempts differ by their slack.
};

/// The design whose room covers rounding in float, where that costs little of the set; or else in
/// double; or else the one without room. How much is needed depends on the set's shape, so a first
/// guess may be followed by another attempt.
Design design_with_room(const Plant& plant, const RoomOptions& options, const Attempt& attempt);

}  // namespace setcbf::internal
