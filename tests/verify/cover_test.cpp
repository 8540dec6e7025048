#include <gtest/gtest.h>

#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/convex_hull.hpp"
#include "geometry/polyhedron.hpp"
#include "sets/polytope.hpp"
#include "support/cubes.hpp"
#include "verify/cover.hpp"

namespace setcbf::internal {
namespace {

Cover cover_of(const ConvexHull& hull, bool of_rows) {
  return {of_rows, hull.simplices, hull.owners};
}

TEST(Cover, GivesKnownVolumesFromEitherSide) {
  Random random(3);
  double factorial = 1;
  for (Index n = 1; n <= 6; ++n) {
    factorial *= static_cast<double>(n);
    const Matrix map = Matrix::Identity(n, n) + 0.2 * random.normal(n, n);
    const double scale = std::abs(determinant(map));
    const double cube = std::pow(2.0, static_cast<double>(n));
    for (const bool cubic : {true, false}) {
      const Matrix points = (cubic ? cube_corners(n) : signed_axes(n)) * map;
      const auto hull = convex_hull(points, 100'000);
      ASSERT_TRUE(hull);
      EXPECT_EQ(hull->planes.rows(), cubic ? 2 * n : Index{1} << n);
      EXPECT_NEAR(cover_factor(hull->planes, points, cover_of(*hull, false)), 1, 1e-12);
      EXPECT_NEAR(cover_factor(points, hull->planes, cover_of(*hull, true)), 1, 1e-12);
      EXPECT_NEAR(*polytope_volume(points, cover_of(*hull, false)) / scale,
                  cubic ? cube : cube / factorial, 1e-9);
      EXPECT_NEAR(*polytope_volume(hull->planes, cover_of(*hull, true)) * scale,
                  cubic ? cube / factorial : cube, 1e-9);
    }
  }
}

TEST(Cover, ShowsNothingWithAHoleOrWithEachSimplexTwice) {
  Random random(4);
  for (Index n = 1; n <= 4; ++n) {
    const Matrix rows = stack(random.normal(20, n), signed_axes(n));
    const ConvexHull hull = *convex_hull(rows, 10'000);
    Cover holed = cover_of(hull, true);
    holed.simplices.conservativeResize(hull.simplices.rows() - 1, n);
    holed.planes.pop_back();
    EXPECT_EQ(cover_factor(rows, hull.planes, holed), kInfinity);

    Cover twice = holed;
    twice.simplices = holed.simplices.replicate(2, 1);
    twice.planes.insert(twice.planes.end(), holed.planes.begin(), holed.planes.end());
    EXPECT_EQ(cover_factor(rows, hull.planes, twice), kInfinity);
    EXPECT_NEAR(cover_factor(rows, 0.5 * hull.planes, cover_of(hull, true)), 2, 1e-12);
  }
}

}  // namespace
}  // namespace setcbf::internal
