#include "geometry/inner_rows.hpp"

#include <gtest/gtest.h>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/polyhedron.hpp"

namespace setcbf::internal {
namespace {

TEST(InnerRows, KeepsJustTheRowsThatMatter) {
  // No row of the second kind reaches a corner of the cube.
  const Matrix others = Random(1).normal(2'000, 3).rowwise().normalized() / 2;
  const InnerRows inner = inner_rows(stack(others, signed_axes(3)), 100);
  EXPECT_EQ(inner.factor, 1);
  EXPECT_EQ(without_redundant(inner.rows).rows(), 6);
  EXPECT_LT(inner.rows.rows(), 20);
  EXPECT_TRUE(support(inner.rows, signed_axes(3)).isOnes(1e-12));
}

TEST(InnerRows, LieInsideABallOfVeryManyAndFillMostOfIt) {
  const Matrix ball = Random(1).normal(3'000, 3).rowwise().normalized();
  const InnerRows inner = inner_rows(ball, 150);
  EXPECT_EQ(inner.rows.rows(), 150);
  EXPECT_LE(support(inner.rows, ball).maxCoeff(), 1);
  EXPECT_LE(support(ball, inner.rows).maxCoeff(), inner.factor + 1e-12);
  // The best 150 planes about a ball reach 1.017 times as far, and a greedy choice about twice that
  // excess.
  EXPECT_LT(inner.factor, 1.05);
}

TEST(InnerRows, LeavesAnOpenSideOpen) {
  Matrix bowl = Random(1).normal(1'000, 2).rowwise().normalized();
  bowl.col(0) = bowl.col(0).cwiseAbs();
  const InnerRows inner = inner_rows(bowl, 50);
  EXPECT_LE(support(inner.rows, bowl).maxCoeff(), 1);
  EXPECT_EQ(open_sides(inner.rows), open_sides(bowl));
}

}  // namespace
}  // namespace setcbf::internal
