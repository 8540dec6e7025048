#include <cmath>
#include <functional>

#include "geometry/polyhedron.hpp"
#include "predictive/plans.hpp"
#include "sets/plan_table.hpp"
#include "support/build_kind.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

/// The planner's gauge is the linear program's, and each facet supports the set at its state.
void expect_exact_gauge(const Planned& planned, int count, double tolerance = 2e-9) {
  const Plant& plant = planned.model.plant;
  EXPECT_TRUE(proves(check(planned.set, plant), planned.set.contraction));
  LiftedGauge reference(lift(planned.set, plant));
  PlanGauge gauge(planned.set, plant);
  Random random(3);
  Matrix boundary(plant.states(), count);
  Matrix facets(count, plant.states());
  for (int i = 0; i < count; ++i) {
    Vector y = random.direction(plant.states());
    if (i % 2 == 1) y = (plant.A * (plant.A * y) + 1e-3 * y).normalized();
    const PlanGauge::Answer answer = gauge(y);
    ASSERT_TRUE(answer.converged) << i;
    EXPECT_NEAR(answer.gauge / reference(y), 1, tolerance) << i;
    boundary.col(i) = y / answer.gauge;
    facets.row(i) = gauge.facet();
  }
  const Matrix heights = facets * boundary;
  EXPECT_LE(heights.maxCoeff(), 1 + 5e-11);
  EXPECT_GE(heights.diagonal().minCoeff(), 1 - 5e-11);
}

std::string refusal_of(const Problem& problem) {
  try {
    const Planned planned(problem);
  } catch (const Refusal& refusal) {
    return refusal.what();
  }
  return "no refusal";
}

bool mentions(const std::string& text, const char* part) {
  return text.find(part) != std::string::npos;
}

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
  std::vector<std::vector<float>> arrays;
  const auto narrow = [&](const std::vector<double>& wide) {
    return runtime::Array<float>{arrays.emplace_back(wide.begin(), wide.end()).data(), 0};
  };
  const runtime::Horizon<double> wide = table.view();
  const runtime::Horizon<float> problem{wide.states,
                                        wide.inputs,
                                        wide.stages,
                                        wide.limits,
                                        wide.terminal_count,
                                        wide.capacity,
                                        wide.iteration_bound,
                                        narrow(table.step),
                                        wide.limit_starts,
                                        wide.limit_columns,
                                        narrow(table.limit_values),
                                        narrow(table.weights),
                                        wide.weight_stride,
                                        narrow(table.terminal_rows),
                                        narrow(table.terminal_weights),
                                        1};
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

TEST(PredictiveFacets, AreTheSameSet) {
  for (const Problem& problem :
       {cart_problem(40), disturbed_cart_problem(25),
        example_with_mpc("examples/lane_keeping.yaml", test::kSanitized ? 2 : 30)}) {
    const Planned planned(problem);
    const Found found = find_predictive(make_task(planned.problem, planned.model));
    ASSERT_TRUE(std::holds_alternative<Polytope>(found.set));
    const Matrix& rows = std::get<Polytope>(found.set).rows;
    EXPECT_TRUE(proves(check(found.set, planned.model.plant)));
    LiftedGauge reference(lift(planned.set, planned.model.plant));
    PlanGauge gauge(planned.set, planned.model.plant);
    Random random(7);
    for (int i = 0; i < 500; ++i) {
      const Vector y = random.direction(rows.cols());
      const double listed = (rows * y).maxCoeff();
      EXPECT_NEAR(listed / gauge(y).gauge, 1, 5e-11);
      if (i < 10) {
        EXPECT_NEAR(listed / reference(y), 1, 2e-9);
      }
    }
  }
}

TEST(PredictiveSynthesis, LengthensAChosenHorizonToIncludeAState) {
  Problem problem = cart_problem(3);
  problem.safe_set.include = Matrix{{0.05, -2}};
  EXPECT_TRUE(mentions(refusal_of(problem), "does not include"));
  problem.safe_set.horizon.reset();
  const Planned planned(problem);
  LiftedGauge reference(lift(planned.set, planned.model.plant));
  EXPECT_LE(reference(planned.model.to_plant(problem.safe_set.include.row(0))), 1 + 1e-7);
}

TEST(PredictiveSynthesis, ClosesAnUnboundedSetAndSaysSo) {
  Problem problem = cart_problem(10);
  problem.constraints.state.lower(0) = -kInfinity;
  const Planned planned(problem);
  expect_exact_gauge(planned, 10);
  EXPECT_TRUE(mentions(planned.found.notes.back(), "low x1"));
}

TEST(PredictiveSynthesis, ChecksAGivenTerminalSet) {
  Problem problem = cart_problem(10);
  problem.safe_set.terminal = Region::box(-0.5, 0.5);
  EXPECT_TRUE(mentions(refusal_of(problem), "terminal set is not invariant"));
  problem.safe_set.terminal = Region::box(-1.5, 0.5);
  EXPECT_TRUE(mentions(refusal_of(problem), "terminal set is not inside"));
  problem.safe_set.terminal = Region::box(0.1, 0.5);
  EXPECT_TRUE(mentions(refusal_of(problem), "not strictly inside the terminal set"));
  problem.safe_set.terminal =
      Region{{}, {}, Matrix{{1, 1}, {-1, -1}, {0, 1}, {0, -1}}, Vector::Constant(4, 0.2), {}};
  expect_exact_gauge(Planned(problem), 10);
}

TEST(PredictiveSynthesis, NamesWhyThereIsNoSet) {
  EXPECT_TRUE(mentions(refusal_of(cart_problem(30, "disturbance: {lower: -0.3, upper: 0.3}\n")),
                       "disturbance uses up"));
  Problem unreachable = cart_problem(10);
  unreachable.system.A = Matrix{{1.1, 0}, {0, 0.5}};
  unreachable.system.B = Matrix{{0}, {1}};
  EXPECT_TRUE(mentions(refusal_of(unreachable), "no input acts"));
}

TEST(PredictiveProof, BoundsWhatTheLinearProgramFinds) {
  const Planned planned(disturbed_cart_problem(20));
  const Plant& plant = planned.model.plant;
  const Proof proof = check(planned.set, plant);
  EXPECT_GT(proof.disturbance_slack, 1e-7);
  LiftedGauge reference(lift(planned.set, plant));
  const Matrix axes = signed_axes(2);
  for (Index i = 0; i < axes.rows(); ++i) {
    EXPECT_LE(reference(axes.row(i)), proof.steepness);
    EXPECT_LE(1 / reference(axes.row(i)), proof.radius());
  }
}

TEST(PredictiveProof, FailsUnderEachMutation) {
  Problem problem = disturbed_cart_problem(6);
  problem.safe_set.contraction = 0.99;
  const Planned planned(problem);
  const std::vector<std::function<void(Predictive&, Plant&)>> mutations{
      [](Predictive& set, Plant&) { set.level = 1.000001; },
      [](Predictive& set, Plant&) { set.level = 0.9; },
      [](Predictive& set, Plant&) { set.level = NAN; },
      [](Predictive& set, Plant&) { set.disturbance_scale = 0.999; },
      [](Predictive& set, Plant&) { set.disturbance_scale = NAN; },
      [](Predictive& set, Plant&) { set.contraction = 1; },
      [](Predictive& set, Plant&) { set.contraction = 0.9; },
      [](Predictive& set, Plant&) { set.contraction = -1; },
      [](Predictive& set, Plant&) { set.horizon = 60; },
      [](Predictive& set, Plant&) { set.gain *= 3; },
      [](Predictive& set, Plant&) { set.gain *= -1; },
      [](Predictive& set, Plant&) { set.gain(0) = NAN; },
      [](Predictive& set, Plant&) { set.axes[0].values[0] = 0; },
      [](Predictive& set, Plant&) { set.terminal.rows *= 0.99; },
      [](Predictive& set, Plant&) { set.terminal.rows(0) = NAN; },
      [](Predictive& set, Plant&) { set.terminal.by_feedback.reset(); },
      [](Predictive& set, Plant&) { set.terminal.by_feedback->gain *= 0.9; },
      [](Predictive&, Plant& plant) { plant.A *= 1.01; },
      [](Predictive&, Plant& plant) { plant.B *= 0.8; },
      [](Predictive&, Plant& plant) { plant.input_rows *= 1.01; },
      [](Predictive&, Plant& plant) { plant.disturbance = plant.disturbance.scaled(1.1); },
  };
  ASSERT_TRUE(proves(check(planned.set, planned.model.plant), 0.99));
  for (std::size_t i = 0; i < mutations.size(); ++i) {
    Predictive set = planned.set;
    Plant plant = planned.model.plant;
    mutations[i](set, plant);
    EXPECT_FALSE(proves(check(set, plant), 0.99)) << "mutation " << i;
  }
}

TEST(PredictiveProof, RejectsSizesThatDoNotFit) {
  const Planned planned(cart_problem(5));
  const std::vector<std::function<void(Predictive&)>> mutations{
      [](Predictive& set) { set.horizon = 0; },
      [](Predictive& set) { set.horizon = 2'000'000'000; },
      [](Predictive& set) { set.capacity = 0; },
      [](Predictive& set) { set.capacity = 1'000'000; },
      [](Predictive& set) { set.gain.resize(0, 0); },
      [](Predictive& set) { set.closing_rows = Matrix::Ones(1, 3); },
      [](Predictive& set) { set.axes.clear(); },
      [](Predictive& set) { set.terminal.rows.resize(0, 0); },
  };
  for (std::size_t i = 0; i < mutations.size(); ++i) {
    Predictive set = planned.set;
    mutations[i](set);
    EXPECT_THROW(check(set, planned.model.plant), InputError) << "mutation " << i;
  }
}

}  // namespace
}  // namespace setcbf::internal
