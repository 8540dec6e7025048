#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <thread>

#include "base/random.hpp"
#include "support/designs.hpp"

namespace setcbf::test {
namespace {

constexpr double kHuge = std::numeric_limits<double>::max();

Result step_of(Filter& filter, double x, double u_des, double s = 0.5) {
  return filter(vector_of({x}), vector_of({u_des}), s);
}

void expect_answer(const Result& result, Status status, double u, double tolerance = 1e-12) {
  EXPECT_STREQ(to_string(result.status), to_string(status));
  EXPECT_NEAR(result.u(0), u, tolerance);
}

TEST(Filter, GivesEachStatusItsInput) {
  Filter filter(design(integrator()));
  expect_answer(step_of(filter, 3, 0.25), Status::passed, 0.25, 0);
  EXPECT_NEAR(filter.h_next(), 1 - 3.25 / 4, 1e-15);
  expect_answer(step_of(filter, 0, 1), Status::passed, 1, 0);
  expect_answer(step_of(filter, 0, std::nextafter(1.0, 2.0)), Status::modified, 1, 0);
  expect_answer(step_of(filter, 3, 1), Status::modified, 0.5);
  expect_answer(step_of(filter, 3, 1, 0.1), Status::modified, 0.1);
  expect_answer(step_of(filter, 5, 1), Status::modified, -0.5);
  expect_answer(step_of(filter, 9, 1), Status::best_effort, -1);
  expect_answer(step_of(filter, 5, NAN), Status::bad_request, -0.5);
  expect_answer(step_of(filter, 3, 1, 7), Status::bad_request, 0.5);
  expect_answer(step_of(filter, 3, 1, NAN), Status::bad_request, 0.5);
  expect_answer(step_of(filter, 9, INFINITY), Status::best_effort, -1);
  const Result blind = step_of(filter, NAN, NAN);
  expect_answer(blind, Status::bad_state, 0, 0);
  EXPECT_TRUE(std::isnan(blind.h) && std::isnan(filter.h_next()));
  EXPECT_THROW(filter(vector_of({1, 2}), vector_of({0})), InputError);
  EXPECT_THROW(filter.set_s(0), InputError);
}

TEST(Filter, StaysWithinItsLimitsForNumbersOfAnySize) {
  Filter motor(design(problem_at("examples/pmsm.yaml")));
  const internal::Limits& limits = internal::model_of(motor.design()).sampled.input_limits;
  for (const double x : {0.0, 1e-310, 200.0, -1e8, 1e150, kHuge, -kHuge}) {
    for (const double u : {0.0, 1e-310, -1e12, 1e18, 1e200, kHuge, -kHuge}) {
      const Result& result = motor(vector_of({x, x / 3}), vector_of({u / 7, u}));
      EXPECT_TRUE(limits.contains(result.u)) << x << " " << u;
      EXPECT_LE(static_cast<int>(result.status), static_cast<int>(Status::best_effort))
          << x << " " << u;
      EXPECT_EQ(result.h<0, std::abs(x)> 1e3) << x;
    }
  }
}

TEST(Filter, SaysBestEffortWhenAnUnlimitedInputHasNoEffect) {
  Problem problem = integrator();
  problem.system.B.setZero();
  problem.constraints.input = {};
  Filter filter(design(problem));
  expect_answer(step_of(filter, 3, 7), Status::passed, 7, 0);
  expect_answer(step_of(filter, 5, 7), Status::best_effort, 7, 0);
}

TEST(Filter, KeepsTheSmallPartOfAFarRequest) {
  Filter filter(design(parse_problem(R"(
system: {A: [[0.5, 0], [0, 0.5]], B: [[0.1, 0], [0, 0.1]]}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -1, upper: 1}})")));
  for (const double far : {1e12, 1e300}) {
    EXPECT_EQ(filter(Vector::Zero(2), vector_of({far, 0.3})).u, vector_of({1, 0.3}));
  }
}

TEST(Tuning, FollowsTheTwoCaseStepBound) {
  Problem problem = integrator();
  problem.filter.power = 0.5;
  Filter filter(design(problem));
  // h = 0.09, so alpha = 0.3 s. It is used while it is below h, and h takes over from there.
  expect_answer(step_of(filter, 3.64, 1, 0.2), Status::modified, 4 * 0.06);
  expect_answer(step_of(filter, 3.64, 1, 0.5), Status::modified, 0.36, 1e-8);
  expect_answer(step_of(filter, 4.36, 1, 0.2), Status::modified, -4 * 0.06);
  expect_answer(step_of(filter, 4.36, 1, 0.5), Status::modified, -0.36, 1e-8);

  filter.set_alpha([](double h) { return std::tanh(h); });
  Filter copy = filter;
  filter.set_alpha([](double h) { return -100 * h; });
  expect_answer(step_of(copy, 3, 1), Status::modified, 2 * std::tanh(0.25));
  expect_answer(step_of(filter, 3, 1), Status::modified, 0);
}

TEST(Tuning, RhoTradesTheChangeAgainstTheNextGauge) {
  Problem problem = integrator();
  problem.filter.rho = 4;
  problem.filter.reuse_gauge = true;
  Filter filter(design(problem));
  // The least of (u - 0.5)^2 + 4 ((1 + u) / 4)^2.
  expect_answer(step_of(filter, 1, 0.5), Status::modified, 0.2);
  EXPECT_NEAR(step_of(filter, 0, 0).h, 1 - 1.2 / 4, 1e-12);
  filter.reset();
  const Result at_rest = step_of(filter, 0, 0);
  expect_answer(at_rest, Status::passed, 0, 0);
  EXPECT_EQ(at_rest.h, 1);
}

TEST(Tuning, WeightsChooseTheInputThatGivesWay) {
  Filter filter(design(parse_problem(R"(
system: {A: 1, B: [[1, 1]]}
constraints: {state: {lower: -4, upper: 4}, input: {lower: -1, upper: 1}}
safe_set: {method: given, H: [[1], [-1]], h: [4, 4]}
filter: {s: 0.5, weights: [1, 4]})")));
  EXPECT_LT((filter(vector_of({2}), vector_of({1, 1})).u - vector_of({0.2, 0.8})).norm(), 1e-12);
}

TEST(Recovery, ReportsWhatTheContractionGuarantees) {
  Problem problem = integrator();
  problem.disturbance = Region::box(-0.8, 0.8);
  problem.filter.shrink = 0.5;
  const Summary tight = design(problem).summary();
  const Recovery recovery = tight.recovery.value_or(Recovery{});
  EXPECT_NEAR(tight.contraction, 0.75, 1e-9);
  EXPECT_NEAR(recovery.largest_s, 0.5, 1e-8);
  EXPECT_EQ(recovery.theorem_1, Verdict::fails);  // The set minus W is 0.8 of it.
  Filter filter(design(problem));
  EXPECT_EQ(step_of(filter, 4, 1, 0.499).status, Status::modified);
  EXPECT_EQ(step_of(filter, 4, 1, 0.501).status, Status::best_effort);

  problem.filter.shrink = 0.85;
  EXPECT_EQ(design(problem).summary().recovery.value_or(Recovery{}).theorem_1, Verdict::holds);
  problem.filter.auto_shrink = true;
  EXPECT_NEAR(design(problem).summary().shrink, 0.75, 1e-9);
}

TEST(Robust, ComesFirstAndIsDroppedOnlyWhereNoInputMeetsIt) {
  Problem problem = integrator();
  problem.disturbance = Region::box(-0.5, 0.5);
  Filter robust(design(problem));
  expect_answer(step_of(robust, 3.6, 0), Status::modified, -0.1, 1e-8);
  expect_answer(step_of(robust, 4.4, 0, 0.1), Status::modified, -0.9, 1e-8);
  expect_answer(step_of(robust, 4.6, 0, 0.1), Status::modified, -0.06);
  problem.filter.robust = false;
  Filter nominal(design(problem));
  expect_answer(step_of(nominal, 3.6, 0), Status::passed, 0, 0);
}

TEST(Memory, HoldsTheInputsThatWereReturned) {
  Problem problem = known("double_integrator");
  problem.system.input_delay = 2;
  problem.constraints.input_rate = Region::box(-0.25, 0.25);
  Filter filter(design(problem));
  const Vector x = Vector::Zero(2);
  const double first = filter(x, vector_of({0.05}), 1).u(0);
  const double second = filter(x, vector_of({0.1}), 1).u(0);
  EXPECT_EQ(filter.memory(), vector_of({first, second}));
  filter.set_memory(vector_of({0.5, 0.75}));
  EXPECT_LT(filter.barrier(x), 0.26);
  expect_answer(filter(vector_of({NAN, 0}), vector_of({1})), Status::bad_state, 0.5);
  EXPECT_THROW(filter.set_memory(vector_of({0, 1.5})), InputError);
  filter.reset();
  EXPECT_EQ(filter.barrier(x), 1);
}

TEST(Design, IsSharedBetweenThreads) {
  const Design shared = design(problem_at("examples/pmsm.yaml"));
  const auto total = [&](double& sum) {
    Filter filter(shared);
    internal::Random random(1);
    for (int k = 0; k < 5000; ++k)
      sum += filter(Vector(90 * random.normal(2, 1)), Vector(50 * random.normal(2, 1))).u(0);
  };
  double alone = 0;
  double left = 0;
  double right = 0;
  total(alone);
  std::thread other(total, std::ref(left));
  total(right);
  other.join();
  EXPECT_EQ(left, alone);
  EXPECT_EQ(right, alone);
}

}  // namespace
}  // namespace setcbf::test
