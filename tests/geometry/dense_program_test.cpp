#include <gtest/gtest.h>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/dense_program.hpp"
#include "geometry/linear_program.hpp"

namespace setcbf::internal {
namespace {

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

}  // namespace
}  // namespace setcbf::internal
