// Outlines of plane sets that hold the origin inside, traced from an oracle.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

namespace setcbf::internal {

using PlanePoint = std::array<double, 2>;

/// Corners, anticlockwise.
using Outline = std::vector<PlanePoint>;

/// `boundary_factor(d)` is the factor that takes the direction d to the boundary of a star-shaped
/// set. For a convex set, the outline grown by 0.1% contains it.
Outline trace_by_rays(const std::function<double(const PlanePoint&)>& boundary_factor);

/// `furthest(d)` is a point of a convex set that is furthest along d. The outline lies inside the
/// set, and contains it once grown by `tolerance`. It is empty if `furthest` ever gives nothing.
Outline trace_by_support(
    const std::function<std::optional<PlanePoint>(const PlanePoint&)>& furthest, double tolerance);

}  // namespace setcbf::internal
