#include "report/polygons.hpp"

#include <cmath>

namespace setcbf::internal {
namespace {

constexpr int kDeepestSplit = 14;

double plane_cross(const PlanePoint& a, const PlanePoint& b) {
  return a[0] * b[1] - a[1] * b[0];
}

/// How far `point` lies beyond the chord, as a share of the chord's distance from the origin.
double beyond_chord(const PlanePoint& from, const PlanePoint& to, const PlanePoint& point) {
  return (plane_cross(from, point) + plane_cross(point, to)) / plane_cross(from, to) - 1;
}

/// Given the ends of a chord, a boundary point between them.
using ChordSplit = std::function<PlanePoint(const PlanePoint&, const PlanePoint&)>;

/// Appends `from` and the boundary points up to, but without, `to`.
void refine_chord(const PlanePoint& from, const PlanePoint& to, const ChordSplit& split,
                  double tolerance, int depth, Outline& outline) {
  if (from == to) return;
  if (depth > 0) {
    const PlanePoint middle = split(from, to);
    const double area = plane_cross(from, to);
    const double gain = plane_cross(from, middle) + plane_cross(middle, to) - area;
    const double rounding = 1e-9 * std::hypot(from[0], from[1]) * std::hypot(to[0], to[1]);
    if (std::abs(gain) > tolerance * std::abs(area) + rounding) {
      refine_chord(from, middle, split, tolerance, depth - 1, outline);
      refine_chord(middle, to, split, tolerance, depth - 1, outline);
      return;
    }
  }
  outline.push_back(from);
}

Outline refine_outline(const Outline& start, const ChordSplit& split, double tolerance, int depth) {
  Outline fine;
  for (std::size_t i = 0; i < start.size(); ++i) {
    refine_chord(start[i], start[(i + 1) % start.size()], split, tolerance, depth, fine);
  }
  Outline corners;
  for (std::size_t i = 0; i < fine.size(); ++i) {
    const PlanePoint& before = corners.empty() ? fine.back() : corners.back();
    const PlanePoint& after =
        i + 1 < fine.size() || corners.empty() ? fine[(i + 1) % fine.size()] : corners.front();
    if (!(std::abs(beyond_chord(before, after, fine[i])) < 1e-7)) corners.push_back(fine[i]);
  }
  return corners;
}

Outline compass(int count) {
  Outline directions;
  for (int i = 0; i < count; ++i) {
    const double angle = 2 * M_PI * i / count;
    directions.push_back({std::cos(angle), std::sin(angle)});
  }
  return directions;
}

}  // namespace

Outline trace_by_rays(const std::function<double(const PlanePoint&)>& boundary_factor) {
  const auto on_boundary = [&](const PlanePoint& direction) {
    const double factor = boundary_factor(direction);
    return PlanePoint{factor * direction[0], factor * direction[1]};
  };
  Outline start = compass(16);
  for (PlanePoint& point : start) point = on_boundary(point);
  const ChordSplit split = [&](const PlanePoint& from, const PlanePoint& to) {
    return on_boundary({(from[0] + to[0]) / 2, (from[1] + to[1]) / 2});
  };
  // A convex set lies at most twice as far beyond a chord as it does at the chord's middle.
  return refine_outline(start, split, 4e-4, kDeepestSplit);
}

Outline trace_by_support(
    const std::function<std::optional<PlanePoint>(const PlanePoint&)>& furthest, double tolerance) {
  bool failed = false;
  const auto corner = [&](const PlanePoint& direction) {
    const std::optional<PlanePoint> point = failed ? std::nullopt : furthest(direction);
    failed = !point;
    return point.value_or(PlanePoint{});
  };
  Outline start = compass(4);
  for (PlanePoint& point : start) point = corner(point);
  const ChordSplit split = [&](const PlanePoint& from, const PlanePoint& to) {
    const double length = std::hypot(to[0] - from[0], to[1] - from[1]);
    return failed ? from : corner({(to[1] - from[1]) / length, (from[0] - to[0]) / length});
  };
  const Outline outline = refine_outline(start, split, tolerance, kDeepestSplit);
  return failed ? Outline() : outline;
}

}  // namespace setcbf::internal
