#include "explicit/parametric.hpp"

#include <gtest/gtest.h>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/dense_program.hpp"
#include "geometry/polyhedron.hpp"

namespace setcbf::internal {
namespace {

constexpr double kDisturbedFloor = 1.5;

Matrix beside(const Matrix& left, double constant) {
  Matrix result(left.rows(), left.cols() + 1);
  result << left, Vector::Constant(left.rows(), constant);
  return result;
}

/// The least cost over every set of rows held as equations.
std::optional<Vector> brute_force(const ParametricProgram& program, const Vector& theta) {
  const Index d = program.rows.cols();
  const Vector bounds = program.bounds * theta;
  const Vector linear = program.linear * theta;
  std::optional<Vector> best;
  const auto cost = [&](const Vector& z) { return z.dot(program.hessian * z) / 2 + linear.dot(z); };
  for (unsigned mask = 0; mask < 1U << program.rows.rows(); ++mask) {
    std::vector<int> held;
    for (int row = 0; row < program.rows.rows(); ++row) {
      if ((mask >> row & 1U) != 0) held.push_back(row);
    }
    const auto count = static_cast<Index>(held.size());
    if (count > d) continue;
    Matrix system = Matrix::Zero(d + count, d + count);
    system.leftCols(d) = stack(program.hessian, select_rows(program.rows, held));
    system.topRightCorner(d, count) = system.bottomLeftCorner(count, d).transpose();
    const std::optional<Matrix> solution = solve(system, stack(-linear, select_rows(bounds, held)));
    if (!solution) continue;
    const Vector z = solution->topRows(d);
    if ((program.rows * z - bounds).maxCoeff() < 1e-10 && (!best || cost(z) < cost(*best)))
      best = z;
  }
  return best;
}

void expect_exact_cover(const ParametricProgram& program,
                        const std::vector<CriticalRegion>& regions, int points) {
  Random random(1);
  for (int trial = 0; trial < points; ++trial) {
    Vector theta = Vector::Ones(program.bounds.cols());
    for (Index k = 0; k + 1 < theta.size(); ++k)
      theta(k) = random.uniform(-kDisturbedFloor, kDisturbedFloor);
    const std::optional<Vector> expected = brute_force(program, theta);
    bool covered = false;
    for (const CriticalRegion& region : regions) {
      if (((region.planes * theta).array() > 0).any()) continue;
      covered = true;
      ASSERT_TRUE(expected);
      ASSERT_LT((region.gain * theta - *expected).norm(), 1e-8);
    }
    ASSERT_EQ(covered, expected.has_value()) << theta.transpose();
  }
}

// Bemporad, Morari, Dua and Pistikopoulos, Automatica 38 (2002).
TEST(Parametric, GivesBemporadsNineRegions) {
  const ParametricProgram program{
      Matrix{{1.5064, 0.4838}, {0.4838, 1.5258}},
      beside(Matrix{{9.6652, 5.2115}, {7.0732, -7.0879}}.transpose(), 0), signed_axes(2),
      beside(Matrix::Zero(4, 2), 2), beside(signed_axes(2), -kDisturbedFloor)};
  const std::vector<CriticalRegion> regions = solve_parametric(program, 9).value();
  EXPECT_EQ(regions.size(), 9U);
  expect_exact_cover(program, regions, 1000);
  EXPECT_FALSE(solve_parametric(program, 8));
}

// Spjoetvold, Kerrigan, Jones, Toendel and Johansen, Automatica 42 (2006).
TEST(Parametric, GivesTwelveRegionsThatDoNotMeetFacetToFacet) {
  const ParametricProgram program{
      Matrix::Identity(3, 3), Matrix::Zero(3, 3),
      Matrix{
          {1, 0, -1}, {-1, 0, -1}, {0, 1, -1}, {0, -1, -1}, {0.75, 0.64, -1}, {-0.75, -0.64, -1}},
      beside(Matrix{{1, 0}, {-1, 0}, {0, -1}, {0, 1}, {1, 0}, {-1, 0}}, -1),
      beside(signed_axes(2), -kDisturbedFloor)};
  const std::vector<CriticalRegion> regions = solve_parametric(program, 100).value();
  EXPECT_EQ(regions.size(), 12U);
  expect_exact_cover(program, regions, 2000);
}

// Small integers give equal, opposite and zero rows, and rows that are active without need.
TEST(Parametric, LeavesNoHoleInDegeneratePrograms) {
  Random random(2);
  for (int trial = 0; trial < 200; ++trial) {
    SCOPED_TRACE(trial);
    const Index d = 1 + random.below(3);
    const Index p = 1 + random.below(3);
    const auto draw = [&](Index rows, Index columns) {
      return Matrix((0.8 * random.normal(rows, columns)).array().round());
    };
    const Matrix root = draw(d, d);
    ParametricProgram program{root * root.transpose() + Matrix::Identity(d, d), draw(d, p + 1),
                              draw(6, d), draw(6, p + 1), beside(signed_axes(p), -kDisturbedFloor)};
    program.bounds.col(p) = program.bounds.col(p).cwiseAbs();
    expect_exact_cover(program, solve_parametric(program, 1000).value(), 40);
  }
}

TEST(Parametric, SolvesLinearPrograms) {
  Random random(3);
  for (int trial = 0; trial < 50; ++trial) {
    ParametricProgram program{{},
                              Matrix::Zero(3, 3),
                              stack(random.normal(8, 3), signed_axes(3)),
                              beside(0.2 * random.normal(14, 2), 2),
                              beside(signed_axes(2), -kDisturbedFloor)};
    program.linear.col(2) = random.direction(3);
    const std::vector<CriticalRegion> regions = solve_parametric(program, 1000).value();
    for (int point = 0; point < 40; ++point) {
      const Vector theta{{random.uniform(-kDisturbedFloor, kDisturbedFloor),
                          random.uniform(-kDisturbedFloor, kDisturbedFloor), 1}};
      DenseProgram reference(program.rows, program.bounds * theta);
      ASSERT_EQ(reference.maximize(-program.linear.col(2)), DenseProgram::Outcome::optimal);
      int found = 0;
      for (const CriticalRegion& region : regions) {
        if (((region.planes * theta).array() > 0).any()) continue;
        ++found;
        EXPECT_LT((region.gain * theta - reference.point()).norm(), 1e-9);
      }
      EXPECT_EQ(found, 1);
    }
  }
}

}  // namespace
}  // namespace setcbf::internal
