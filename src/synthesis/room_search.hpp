#pragma once

#include <functional>

#include "setcbf/design.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {

struct Attempted {
  Design design;
  bool defined = false;  ///< As in Found. Such a set takes no more room than double needs.
};

/// Designs with this room (room.hpp), or throws Refusal.
using Attempt = std::function<Attempted(double room, Slack slack)>;

struct RoomOptions {
  bool may_be_defined = false;
  bool slack_matters = false;  ///< Whether the attempts differ by their slack.
};

/// The design whose room covers rounding in float, where that costs little of the set; or else in
/// double; or else the one without room. How much is needed depends on the set's shape, so a first
/// guess may be followed by another attempt.
Design design_with_room(const Plant& plant, const RoomOptions& options, const Attempt& attempt);

}  // namespace setcbf::internal
