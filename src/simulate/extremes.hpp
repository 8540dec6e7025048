#pragma once

#include "model/region.hpp"

namespace setcbf::internal {

/// How far each component can go up (`sign` 1) or down (-1) within the limits; infinite where they
/// are open. Precondition: `origin` is strictly inside them, and `scale` is about their size.
Vector extremes(const Limits& limits, const Vector& origin, const Vector& scale, double sign);

}  // namespace setcbf::internal
