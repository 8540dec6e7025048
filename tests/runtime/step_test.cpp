#include <gtest/gtest.h>

#include "support/attack.hpp"
#include "support/build_kind.hpp"
#include "support/designs.hpp"

namespace setcbf::test {
namespace {

class SpoiltSolver : public testing::TestWithParam<const char*> {};

TEST_P(SpoiltSolver, BreaksNoLimit) {
  Problem problem = problem_at(GetParam());
  const Design safe = design(problem);
  for (const Precision precision : {Precision::float64, Precision::float32}) {
    const auto backend = on_runtime(safe, precision, 0.3);
    Attack attack(safe, *backend);
    const int steps = kSanitized ? 500 : 30'000;
    attack.from_rest(steps, 1);
    for (const double s : {1.0, 0.05}) attack.from_boundary(steps / 5, s);
    const AttackOutcome& outcome = attack.outcome();
    EXPECT_EQ(outcome.violations, 0);
    EXPECT_EQ(outcome.unpromised, 0);
    EXPECT_GT(outcome.count(Status::solver_limit), steps / 50);
    EXPECT_LT(outcome.least_h, 0.02);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Fallback, SpoiltSolver,
    testing::Values("examples/pmsm.yaml", "examples/cart_pole.yaml", "examples/pendulum_chain.yaml",
                    "tests/data/known/never_converges.yaml",
                    "tests/data/faults/uneven_weights.yaml", "tests/data/unlisted/predictive.yaml",
                    "tests/data/unlisted/zonotope.yaml", "tests/data/unlisted/vertices.yaml",
                    "tests/data/unlisted/given_terminal.yaml", "tests/data/unlisted/implicit.yaml",
                    "tests/data/known/terminal_voltage.yaml"));

TEST(Fallback, GoesAsFarTowardsTheRequestAsTheBarrierAllows) {
  const Design safe = design(integrator());
  const auto backend = on_runtime(safe, Precision::float64, 1);
  const double x = 3;
  int replaced = 0;
  for (int trial = 0; trial < 200; ++trial) {
    double u = 1;
    double h = 0;
    if (backend->step(&x, &u, 0.5, &u, &h) != Status::solver_limit) continue;
    ++replaced;
    EXPECT_NEAR(u, 0.5, 1e-12);
    EXPECT_EQ(h, 0.25);
  }
  EXPECT_GT(replaced, 20);
}

TEST(Fallback, ShowsInHWhenNoInputPasses) {
  Problem problem = known("double_integrator");
  problem.filter.rho = 0.1;
  problem.filter.reuse_gauge = true;
  Filter filter(design(problem));
  filter(Vector::Zero(2), vector_of({0}));
  // The prediction puts this state at the equilibrium, and nothing can stop it.
  const Result& result = filter(vector_of({5, 4}), vector_of({1}));
  EXPECT_LT(result.h, 0);
  EXPECT_EQ(result.status, Status::solver_limit);
  EXPECT_NEAR(result.u(0), -1, 1e-6);
}

}  // namespace
}  // namespace setcbf::test
