#include <gtest/gtest.h>

#include "base/random.hpp"
#include "setcbf/filter.hpp"
#include "support/paths.hpp"
#include "support/zonotopes.hpp"

namespace setcbf::internal {
namespace {

TEST(ZonotopeSynthesis, ThePendulumChain) {
  const Problem problem = load_problem(test::source_path("examples/pendulum_chain.yaml"));
  const Design made = expect_good_design(problem);
  EXPECT_GE(made.summary().share_of_limits.value_or(0), 0.47);
  EXPECT_EQ(made.summary().size, 50);
  EXPECT_LE(made.summary().contraction, 0.97);
  Random random(5);
  for (int run = 0; run < 30; ++run) {
    Filter filter(made);
    Vector x = problem.simulation.x0;
    double h = filter.barrier(x);
    ASSERT_LT(h, 0);
    for (int step = 0; step < 50; ++step) {
      const Vector& u = filter(x, 10 * random.normal(5, 1).col(0)).u;
      x = model_of(made).sampled.A * x + model_of(made).sampled.B * u;
      ASSERT_LE(-filter.barrier(x), 0.7 * -h + 1e-6);
      h = filter.barrier(x);
    }
  }
}

TEST(ZonotopeSynthesis, FindsAMaximalSetThatIsAZonotope) {
  const Design made = expect_good_design(zonotope_problem("tests/data/known/never_converges.yaml"));
  EXPECT_LE(made.summary().volume.value_or(0), 53.8656);
  EXPECT_GE(made.summary().volume.value_or(0), 0.97 * 53.8656);
}

TEST(ZonotopeSynthesis, PolygonsOpenSidesDelaysAndLopsidedLimits) {
  expect_good_design(zonotope_problem("examples/pmsm.yaml", 6));
  Problem problem = zonotope_problem("tests/data/known/open_sides.yaml", 6);
  expect_good_design(problem);
  problem.system.input_delay = 2;
  expect_good_design(problem);
  problem.system.input_delay = 0;
  problem.constraints.state = Region::box(Eigen::Vector2d(-0.1, -1), Eigen::Vector2d(5, 3));
  problem.constraints.input = Region::box(-0.3, 2);
  problem.safe_set.include = Eigen::RowVector2d(4.9, 0);
  problem.safe_set.contraction = 0.999;
  const Design made = expect_good_design(problem);
  EXPECT_GE(Filter(made).barrier(Eigen::Vector2d(4.9, 0)), 0);
  EXPECT_LE(made.summary().contraction, 0.999);
}

TEST(ZonotopeSynthesis, ADenseUnstablePlantRunsOnTheOracle) {
  Random random(6);
  Problem problem = boxed_problem(Matrix::Identity(7, 7) + 0.08 * random.normal(7, 7),
                                  0.2 * random.normal(7, 3), {});
  problem.constraints.state = Region::box(-1, 1);
  problem.disturbance = Region::box(-1e-3, 1e-3);
  problem.safe_set.method = Method::zonotope;
  expect_good_design(problem);
}

TEST(ZonotopeSynthesis, SaysWhatStandsInTheWay) {
  EXPECT_TRUE(refused_with(zonotope_problem("tests/data/known/too_much_disturbance.yaml", 3),
                           "% of the disturbance"));
  Problem problem = zonotope_problem("tests/data/known/double_integrator.yaml", 2);
  problem.safe_set.include = Eigen::RowVector2d(4.9, 4.9);
  EXPECT_TRUE(refused_with(problem, "to the states to include"));
  problem.safe_set.size = 1;
  EXPECT_THROW(design(problem), InputError);
  problem = boxed_problem(1.1 * Matrix::Identity(2, 2), Vector::Unit(2, 0), {});
  problem.safe_set.method = Method::zonotope;
  EXPECT_TRUE(refused_with(problem, "no input moves"));
}

}  // namespace
}  // namespace setcbf::internal
