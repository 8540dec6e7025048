#include <gtest/gtest.h>

#include "filter/allocations.hpp"
#include "support/attack.hpp"
#include "support/build_kind.hpp"
#include "support/designs.hpp"

namespace setcbf::test {
namespace {

constexpr int kHostileSteps = kSanitized ? 5'000 : 1'000'000;

/// The host's filter, with a count of what its steps allocate.
struct CountedBackend final : Backend {
  explicit CountedBackend(const Design& design) : host(on_host(design)) {}

  void reset() override { host->reset(); }
  void rest_memory() override { host->rest_memory(); }
  Status step(const double* x, const double* u_des, double s, double* u, double* h) override {
    const std::size_t before = allocations();
    const Status status = host->step(x, u_des, s, u, h);
    allocated += allocations() - before;
    return status;
  }

  std::unique_ptr<Backend> host;
  std::size_t allocated = 0;
};

void expect_safe(const Design& safe, bool disturbed, const Vector& start = {}) {
  CountedBackend backend(safe);
  Attack attack(safe, backend);
  if (!disturbed) attack.spare_disturbance();
  attack.from_state(start.size() > 0 ? start : safe.summary().x_eq, kHostileSteps, 1);
  const AttackOutcome& outcome = attack.outcome();
  EXPECT_EQ(outcome.violations, 0);
  EXPECT_EQ(backend.allocated, 0U);
  // Without its disturbance, a robust filter stays short of the boundary by that much.
  if (disturbed || !safe.summary().robust) {
    EXPECT_LT(outcome.least_h, 0.02) << "the loop never came near the boundary";
  }
  if (safe.summary().shrink < 1) return;
  EXPECT_EQ(outcome.count(Status::passed) + outcome.count(Status::modified), kHostileSteps);
  EXPECT_GE(outcome.least_h, 0);
}

/// With and without the disturbance, where the problem has one.
void expect_safe(const Problem& problem, const std::string& representation) {
  const Design safe = design(problem);
  EXPECT_EQ(safe.summary().representation, representation);
  expect_safe(safe, false);
  if (problem.disturbance) expect_safe(safe, true);
}

Problem disturbed(Problem problem, double size) {
  problem.disturbance = Region::box(-size, size);
  return problem;
}

TEST(Allocations, AreCounted) {
  const std::size_t before = allocations();
  const Problem problem = integrator();
  EXPECT_GT(allocations(), before);
}

TEST(Hostile, StableMotor) {
  expect_safe(problem_at("examples/pmsm.yaml"), "halfspaces");
}
TEST(Hostile, DisturbedMotor) {
  expect_safe(disturbed(problem_at("examples/pmsm.yaml"), 3000), "halfspaces");
}
TEST(Hostile, UnstablePlant) {
  expect_safe(known("never_converges"), "halfspaces");
}
TEST(Hostile, OneSidedLoad) {
  expect_safe(known("one_sided_load"), "halfspaces");
}
TEST(Hostile, PushedIntoTheBand) {
  expect_safe(known("pushed_into_the_band"), "halfspaces");
}
TEST(Hostile, RecordedCartPole) {
  expect_safe(problem_at("examples/cart_pole.yaml"), "halfspaces");
}
TEST(Hostile, PendulumChain) {
  expect_safe(problem_at("examples/pendulum_chain.yaml"), "zonotope");
}

void expect_safe_on_an_oracle(const std::string& representation) {
  const Design safe = design(unlisted(representation));
  EXPECT_EQ(safe.summary().representation, representation);
  EXPECT_FALSE(std::holds_alternative<runtime::HalfspaceData<double>>(internal::data_of(safe).set));
  expect_safe(safe, true);
}

TEST(Hostile, UnlistedHull) {
  expect_safe_on_an_oracle("vertices");
}
TEST(Hostile, UnlistedZonotope) {
  expect_safe_on_an_oracle("zonotope");
}
TEST(Hostile, UnlistedPredictiveSet) {
  expect_safe_on_an_oracle("predictive");
}
TEST(Hostile, ImplicitSet) {
  expect_safe_on_an_oracle("implicit");
}

TEST(Hostile, NoStepAllocatesUnderABudget) {
  for (const char* name : {"vertices", "zonotope", "predictive", "implicit"}) {
    Problem problem = unlisted(name);
    problem.filter.max_iterations = 1;
    const Design safe = design(problem);
    CountedBackend backend(safe);
    Attack attack(safe, backend);
    attack.from_rest(500, 1);
    EXPECT_GT(attack.outcome().count(Status::solver_limit), 0);
    EXPECT_EQ(backend.allocated, 0U);
  }
}

TEST(Hostile, SlowlyUnstablePlantWithoutSlack) {
  expect_safe(parse_problem(R"(
system: {A: 1.0009765625, B: 0.0009765625}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -1, upper: 1}}
safe_set: {method: given, H: [[1], [-1]], h: [1, 1]})"),
              "halfspaces");
}

TEST(Hostile, StartingAtRestAgainstAWallThatNoInputReaches) {
  const Design wall = design(parse_problem(R"(
system: {A: [[1, 0.1], [0, 1]], B: [0, 0.1]}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -10, upper: 10}}
safe_set: {method: given, H: [[1, 0], [-1, 0], [1, 0.1], [-1, -0.1], [0, 1], [0, -1]], h: [1, 1, 1, 1, 1, 1]})"));
  expect_safe(wall, false, vector_of({1, 0}));
}

TEST(Hostile, MotorWithADelayNeedsToKnowOfIt) {
  Problem problem = problem_at("examples/pmsm.yaml");
  const Design unaware = design(problem);
  problem.system.input_delay = 1;
  const Design aware = design(problem);
  expect_safe(aware, false);
  const auto backend = on_host(unaware);
  Attack attack(unaware, *backend);
  attack.use_plant(problem);
  attack.from_rest(5'000, 1);
  EXPECT_GT(attack.outcome().violations, 0);
}

TEST(Hostile, CarWithASteeringRateLimit) {
  Problem problem = problem_at("examples/lane_keeping.yaml");
  problem.constraints.input_rate = Region::box(-0.015, 0.015);
  expect_safe(design(problem), false);
}

}  // namespace
}  // namespace setcbf::test
