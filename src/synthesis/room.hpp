// Room for rounding in a computed set. An invariant set of the plant (A, B, W) / (1 - room) keeps
// every disturbed next state of the true plant within 1 - room times itself (Blanchini, 1994).
#pragma once

#include "synthesis/task.hpp"

namespace setcbf::internal {

/// The plant whose invariant sets have this room.
Plant with_room(Plant plant, double room);

/// The contraction to ask of that plant, for this one of the true plant.
double contraction_with_room(double contraction, double room);

/// Runs a method that knows nothing of room on that plant, and rewrites the certificate for the
/// true one.
Found find_with_room(const Task& task, Found (*find)(const Task&));

/// The largest magnitude among the modes that no input reaches. No set has more room than 1 minus
/// this.
double unreachable_growth(const Plant& plant);

}  // namespace setcbf::internal
