#include <gtest/gtest.h>

#include "base/random.hpp"
#include "geometry/convex_hull.hpp"
#include "support/cubes.hpp"

namespace setcbf::internal {
namespace {

TEST(ConvexHull, GivesNothingWithoutTheOriginInside) {
  EXPECT_FALSE(convex_hull(Matrix(0, 2), 100));
  EXPECT_FALSE(convex_hull(Matrix::Ones(3, 1), 100));
  EXPECT_FALSE(convex_hull(cube_corners(3).array() + 1, 100));
  Matrix flat = cube_corners(3);
  flat.col(2) = flat.col(0);
  EXPECT_FALSE(convex_hull(flat, 100));
}

TEST(ConvexHull, StopsAtItsBudget) {
  Random random(2);
  EXPECT_FALSE(convex_hull(random.normal(2000, 12), 2000));
  const Matrix points = random.normal(3000, 4);
  const auto staged = convex_hull(points, 2000);
  ASSERT_TRUE(staged);
  EXPECT_LT((staged->planes * points.transpose()).maxCoeff(), 1 + 1e-12);
}

}  // namespace
}  // namespace setcbf::internal
