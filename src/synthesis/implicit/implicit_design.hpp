#pragma once

#include "synthesis/attempt.hpp"
#include "synthesis/implicit/plan_family.hpp"

namespace setcbf::internal {

/// The implicit set that reaches furthest among those whose step fits the sampling period, with
/// room for rounding in float where that costs little. `ends` is the plant's outer bound. Throws
/// Refusal when it finds none.
Measured design_implicit(const Problem& problem, const Model& model, const Matrix& ends,
                         double side_limit, const Progress& progress);

/// The first choice of that search, for each subsystem, where the set is to keep this much room
/// beside that for rounding. Throws Refusal as it does.
std::vector<PlanShape> choose_plan_shapes(const Problem& problem, const Model& model,
                                          const Matrix& ends, double room,
                                          const Progress& progress);

/// The set of such shapes, before `close_chains`. Throws Refusal where there is none.
Implicit implicit_of_shapes(const Problem& problem, const Model& model,
                            const std::vector<PlanShape>& shapes, double room);

}  // namespace setcbf::internal
