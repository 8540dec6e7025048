// `method: auto` among the sets that are bounded in every state: by the keys that a problem sets,
// or else by its size. by_measurement.hpp comes first where no key decides.
#pragma once

#include "synthesis/task.hpp"

namespace setcbf::internal {

/// Up to this many states the maximal set can nearly always be listed.
constexpr Index kAlwaysMaximalStates = 4;
/// Up to this many it often can, and is worth this share of its usual effort.
constexpr Index kSometimesMaximalStates = 6;
constexpr double kTrialEffort = 0.25;
/// Of the maximal set's volume.
constexpr double kGoodShare = 0.8;

bool keys_choose_a_method(const SafeSetOptions& options);

}  // namespace setcbf::internal
