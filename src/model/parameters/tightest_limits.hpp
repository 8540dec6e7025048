// Limits that imply the user's at every value of the parameters.
#pragma once

#include <vector>

#include "base/types.hpp"
#include "setcbf/problem.hpp"

namespace setcbf::internal {

/// The plain problem with each bound and radius at the tighter end of its interval. `low` and
/// `high` have one entry for each expression.
Problem with_tightest_bounds(const Problem& problem, const Vector& low, const Vector& high);

/// Whether a limit on the inputs alone may vary.
bool input_limits_vary(const Problem& problem);

/// For each of [x; u]: whether a limit multiplies it by a number that varies.
std::vector<bool> varying_normals(const Problem& problem);

/// Draws the limits of that plain problem in by what such numbers can add, for [x; u] no larger
/// than `sizes`.
void allow_for_normals(const Problem& problem, const Vector& low, const Vector& high,
                       const Vector& sizes, Problem& plain);

}  // namespace setcbf::internal
