#include <gtest/gtest.h>

#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/convex_hull.hpp"
#include "geometry/dense_program.hpp"
#include "geometry/linear_program.hpp"
#include "geometry/polyhedron.hpp"
#include "sets/polytope.hpp"
#include "verify/cover.hpp"

namespace setcbf::internal {
namespace {

Matrix cube_corners(Index n) {
  Matrix corners(Index{1} << n, n);
  for (Index i = 0; i < corners.rows(); ++i) {
    for (Index j = 0; j < n; ++j) corners(i, j) = ((i >> j) & 1) != 0 ? 1 : -1;
  }
  return corners;
}

Cover cover_of(const ConvexHull& hull, bool of_rows) {
  return {of_rows, hull.simplices, hull.owners};
}

// Small integers give ties, duplicate and zero rows, and unbounded and empty programs.
TEST(DenseProgram, AgreesWithClpOnDegeneratePrograms) {
  Random random(1);
  int counts[3] = {};
  for (int trial = 0; trial < 3000; ++trial) {
    const Index n = 1 + random.below(6);
    const Index count = random.below(6 * n);
    const auto draw = [&](Index rows, Index columns) {
      const Matrix values = random.normal(rows, columns);
      return trial % 3 == 0 ? values : Matrix(values.array().round());
    };
    const Matrix rows = draw(count, n);
    const Vector bounds = draw(count, 1).array() + 1.5;
    const Vector cost = draw(n, 1);

    LinearProgram reference;
    reference.add_variables(n);
    reference.add_rows(rows, 0, bounds);
    const bool feasible = reference.solve() == LinearProgram::Outcome::optimal;
    DenseProgram program(rows, bounds);
    const DenseProgram::Outcome outcome = program.maximize(cost);
    ASSERT_NE(outcome, DenseProgram::Outcome::failed) << trial;
    ++counts[static_cast<int>(outcome)];
    ASSERT_EQ(outcome != DenseProgram::Outcome::infeasible, feasible) << trial;
    if (!feasible) continue;
    reference.set_costs(0, -cost);
    const bool bounded = reference.solve() == LinearProgram::Outcome::optimal;
    ASSERT_EQ(outcome == DenseProgram::Outcome::optimal, bounded) << trial;
    if (!bounded) continue;
    const double size = 1 + program.point().norm();
    EXPECT_NEAR(program.value(), -reference.objective(), 1e-8 * size) << trial;
    Vector made = Vector::Zero(n);
    double bound = 0;
    const SparseVector weights = program.multipliers();
    for (std::size_t k = 0; k < weights.indices.size(); ++k) {
      made += weights.values[k] * rows.row(weights.indices[k]);
      bound += weights.values[k] * bounds(weights.indices[k]);
    }
    EXPECT_LT((made - cost).norm(), 1e-11 * size) << trial;
    EXPECT_NEAR(bound, program.value(), 1e-11 * size) << trial;
  }
  for (const int count : counts) EXPECT_GT(count, 100);
}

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
