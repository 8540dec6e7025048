#pragma once

#include "model/region.hpp"

namespace setcbf::internal {

/// The limits over (v - origin) / scale. A row that has `origin` strictly inside gets the bound 1.
Halfspaces scaled_about(const Limits& limits, const Vector& origin, const Vector& scale);

/// How far each component can go up (`sign` 1) or down (-1) within the limits; infinite where they
/// are open. `origin` is near them, and `scale` is about their size.
Vector extremes(const Limits& limits, const Vector& origin, const Vector& scale, double sign);

}  // namespace setcbf::internal
