#include <gtest/gtest.h>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "support/cubes.hpp"

namespace setcbf::internal {
namespace {

TEST(Polyhedron, KeepsOneOfEqualRowsAndNoneThatOnlyTouch) {
  const Matrix touching = cube_corners(3) / 3;
  const Matrix rows =
      stack(stack(touching, signed_axes(3)), stack(signed_axes(3), Matrix::Zero(1, 3)));
  const Matrix kept = without_redundant(rows);
  EXPECT_EQ(kept.rows(), 6);
  EXPECT_TRUE(support(kept, signed_axes(3)).isOnes(1e-12));
  EXPECT_FALSE(irredundant(rows, 4));
  EXPECT_EQ(open_sides(signed_axes(2).topRows(3)), std::vector<int>{3});
}

}  // namespace
}  // namespace setcbf::internal
