#pragma once

#include "synthesis/attempt.hpp"

namespace setcbf::internal {

/// The implicit set that reaches furthest among those whose step fits the sampling period, with
/// room for rounding in float where that costs little. `ends` is the plant's outer bound. Throws
/// Refusal when it finds none.
Measured design_implicit(const Problem& problem, const Model& model, const Matrix& ends,
                         double side_limit, const Progress& progress);

}  // namespace setcbf::internal
