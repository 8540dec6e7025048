#include "sets/plan_table.hpp"
#include "support/build_kind.hpp"
#include "support/exact_plan_gauge.hpp"
#include "support/narrowed.hpp"
#include "support/plans.hpp"

namespace setcbf::internal {
namespace {

TEST(PredictiveGauge, MatchesTheLinearProgramOnLaneKeeping) {
  expect_exact_gauge(Planned(example_with_mpc("examples/lane_keeping.yaml", 40)), 20);
}

TEST(PredictiveGauge, MatchesTheLinearProgramOnRandomPlants) {
  Random random(1);
  for (int trial = 0; trial < (test::kSanitized ? 6 : 18); ++trial) {
    SCOPED_TRACE(trial);
    Problem problem = random_plant_problem(random, 1 + trial % 6, 1 + trial % 3, 1 + 2 * trial);
    if (trial % 2 == 1) problem.disturbance = Region::box(-0.002, 0.001);
    if (trial % 5 == 2) problem.safe_set.contraction = 0.95;
    expect_exact_gauge(Planned(problem), 10);
  }
}

TEST(PredictiveGauge, MatchesTheLinearProgramInTenStatesUnderADisturbance) {
  expect_exact_gauge(Planned(example_with_mpc("examples/pendulum_chain.yaml", 8)), 8);
}

TEST(PredictiveGauge, MatchesTheLinearProgramWithADelayAndARateLimit) {
  Problem problem = cart_problem(15);
  problem.system.input_delay = 2;
  expect_exact_gauge(Planned(problem), 10);
  problem.constraints.input_rate = Region::box(-0.5, 0.5);
  expect_exact_gauge(Planned(problem), 10);
}

TEST(PredictiveGauge, KeepsItsAccuracyOverTwoHundredUnstableSteps) {
  // x+ = a x + u with |u| <= 1 can be held exactly where |x| <= 1 / (a - 1).
  for (const double growth : {1.2, 2.0, 10.0}) {
    Problem problem;
    problem.system.A = Matrix::Constant(1, 1, growth);
    problem.system.B = Matrix::Ones(1, 1);
    problem.constraints = {Region::box(-8, 8), Region::box(-1, 1), {}};
    const Planned planned(with_mpc(problem, 200));
    PlanGauge gauge(planned.set, planned.model.plant);
    const Vector edge = Vector::Constant(1, planned.set.level / (growth - 1));
    EXPECT_NEAR(gauge(planned.model.to_plant(edge)).gauge, 1, 5e-11) << growth;
  }
}

TEST(PredictiveGauge, IsNeverTooLowWhenItRunsOutOfRoom) {
  Planned planned(cart_problem(30));
  PlanGauge exact(planned.set, planned.model.plant);
  planned.set.capacity = 2;
  PlanGauge cramped(planned.set, planned.model.plant);
  Random random(4);
  int unfinished = 0;
  for (int i = 0; i < 200; ++i) {
    const Vector y = random.direction(2);
    const PlanGauge::Answer answer = cramped(y);
    EXPECT_GE(answer.gauge, exact(y).gauge * (1 - 1e-11));
    unfinished += answer.converged ? 0 : 1;
  }
  EXPECT_GT(unfinished, 10);
}

TEST(PredictiveGauge, WorksInFloat) {
  const Planned planned(example_with_mpc("examples/lane_keeping.yaml", 80));
  const PlanTable table(planned.set, planned.model.plant, PlanTable::Part::set);
  test::Narrowed<float> narrowed;
  const runtime::Horizon<float> problem = narrowed(table.view());
  std::vector<float> reals(20'000);
  std::vector<int> ints(100);
  runtime::Arena<float> arena{reals.data(), ints.data()};
  runtime::Planner<float> planner(problem, arena);
  ASSERT_LE(arena.reals_used, 20'000);
  ASSERT_LE(arena.ints_used, 100);
  PlanGauge exact(planned.set, planned.model.plant);
  Random random(5);
  for (int i = 0; i < 500; ++i) {
    const Vector y = random.direction(6);
    const std::vector<float> narrow_y(y.begin(), y.end());
    std::vector<float> facet(6);
    const auto answer = planner.gauge(narrow_y.data(), facet.data());
    ASSERT_TRUE(answer.converged);
    EXPECT_NEAR(answer.gauge / exact(y).gauge, 1, 2e-5);
  }
}

TEST(PredictiveCore, AbsorbsEveryDisturbance) {
  for (const double contraction : {1.0, 0.97}) {
    Problem problem = disturbed_cart_problem(20);
    problem.safe_set.contraction = contraction;
    const Planned planned(problem);
    const Plant& plant = planned.model.plant;
    LiftedGauge reference(lift(planned.set, plant));
    PlanGauge core(planned.set, plant, PlanTable::Part::core);
    Random random(6);
    double worst = 0;
    for (int i = 0; i < 60; ++i) {
      const Vector y = random.direction(2);
      const double size = core(y).gauge;
      worst = std::max(worst, reference(y / size + plant.disturbance.furthest(core.facet())));
    }
    EXPECT_NEAR(worst, 1, 1e-8);
  }
}

}  // namespace
}  // namespace setcbf::internal
