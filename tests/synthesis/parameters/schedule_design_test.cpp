// Sets that follow measured parameters.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "support/designs.hpp"
#include "support/withstands.hpp"

namespace setcbf::test {
namespace {

/// No invariant set has more, in A^2 at every 500 rpm: a backward recursion over a grid of speeds.
constexpr std::array<double, 9> kMotorAreas{172'800, 172'800, 170'275, 155'133, 137'556,
                                            123'379, 112'597, 103'966, 97'128};

double volume_at(const Design& design, double value) {
  return *internal::cell_at(design, Vector::Constant(1, value)).summary().volume;
}

TEST(ScheduleDesign, TheMotorKeepsNineTenthsOfItsAreaAtEverySpeed) {
  for (const int lowest : {0, -8}) {
    if (kSanitized && lowest < 0) continue;
    Problem problem = problem_at("examples/pmsm_any_speed.yaml");
    problem.parameters[4].range(0) = 500 * lowest;
    const Design safe = design(problem);
    for (int k = lowest; k <= 8; ++k) {
      const double share = volume_at(safe, 500 * k) / kMotorAreas.at(std::abs(k));
      EXPECT_TRUE(share >= 0.9 && share <= 1) << share << " at " << 500 * k << " rpm";
    }
    expect_to_withstand(safe, problem, 20'000);
  }
}

/// x+ = a x + u with |u| <= 1 has the maximal set |x| <= 1 / (a - 1) at a constant a.
Problem growing_plant(const std::string& rate) {
  return parse_problem(fmt::format(R"(
parameters: {{a: {{range: [1.1, 1.5], measured: true{}}}}}
system: {{A: a, B: 1}}
constraints: {{state: {{lower: -20, upper: 20}}, input: {{lower: -1, upper: 1}}}})",
                                   rate));
}

TEST(ScheduleDesign, FollowsASlowParameterAndNotOneThatJumps) {
  const Problem slow = growing_plant(", rate: 0.0002");
  const Design following = design(slow);
  for (const double a : {1.1, 1.2, 1.3, 1.5}) {
    EXPECT_LE(volume_at(following, a), 2 / (a - 1));
    EXPECT_GE(volume_at(following, a), 0.8 * 2 / (a - 1));
  }
  expect_to_withstand(following, slow, 20'000);

  const Design common = design(growing_plant(""));
  EXPECT_LE(volume_at(common, 1.1), 4);
  EXPECT_GE(volume_at(common, 1.1), 0.97 * 4);
  expect_to_withstand(common, growing_plant(""));
}

/// The rate is an assumption that the filter needs, and the attack can tell.
TEST(ScheduleDesign, AParameterThatOutrunsItsRateBreaksTheFilter) {
  const Design following = design(growing_plant(", rate: 0.0002"));
  const auto backend = on_host(following);
  Attack attack(following, *backend);
  attack.use_plant(growing_plant(""));
  attack.from_rest(20'000, 1);
  EXPECT_GT(attack.outcome().violations, 0);
}

/// What is added to the problem of a tank.
struct TankVariant {
  const char* name;
  const char* system;
  const char* limits;
  const char* sections;
};

std::ostream& operator<<(std::ostream& out, const TankVariant& variant) {
  return out << variant.name;
}

class TankWithParameters : public testing::TestWithParam<TankVariant> {};

TEST_P(TankWithParameters, FollowsTwoMeasuredOnesBesideAnUncertainOne) {
  const Problem problem =
      parse_problem(fmt::format(R"(
parameters:
  inflow: {{range: [0, 1], measured: true, rate: 0.004}}
  top: {{range: [1, 1.2], measured: true, rate: 0.001}}
  valve: {{range: [0.97, 1.03], rate: 0.01}}
system: {{time: continuous, dt: 0.1, A: -0.1 * inflow, B: -valve, offset: inflow{}}}
constraints: {{state: {{lower: 0, upper: top}}, input: {{lower: -0.5, upper: 1.5}}{}}}
{})",
                                GetParam().system, GetParam().limits, GetParam().sections));
  const Design safe = design(problem);
  EXPECT_THAT(safe.summary().parameters, testing::ElementsAre("inflow", "top"));
  EXPECT_THAT(safe.summary().uncertain, testing::ElementsAre("valve"));
  EXPECT_FALSE(has_note(safe, "for uncertain ones"));
  // It uses the room that a higher top gives.
  Filter filter(safe);
  EXPECT_GT(filter.barrier(vector_of({1.02, 0.5, 1.2})), 0);
  EXPECT_LT(filter.barrier(vector_of({1.02, 0.5, 1.0})), 0);
  expect_to_withstand(safe, problem, 8'000);
}

INSTANTIATE_TEST_SUITE_P(
    With, TankWithParameters,
    testing::Values(TankVariant{"nothing_else", "", "", ""},
                    TankVariant{"a_disturbance", "", "",
                                "disturbance: {lower: -0.05, upper: 0.05}"},
                    TankVariant{"a_delay", ", input_delay: 1", "", ""},
                    TankVariant{"a_rate_limit", "", ", input_rate: {lower: -0.5, upper: 0.5}", ""},
                    TankVariant{"an_output", ", C: 1, D: 0.1", ", output: {upper: 1.25}", ""},
                    TankVariant{"hardware_keys", "", ", between_samples: true",
                                "measurement_error: {lower: -0.002, upper: 0.002}"}));

TEST(ScheduleDesign, ImplicitSetsFollowToo) {
  const Problem problem = problem_at("tests/data/unlisted/hoist.yaml");
  const Design safe = design(problem);
  EXPECT_EQ(safe.summary().representation, "implicit");
  EXPECT_GT(safe.summary().cells, 2);
  expect_to_withstand(safe, problem, 8'000);
}

/// Along a free state and an open side, many equilibria are as good. The cells must take like ones.
TEST(ScheduleDesign, FollowsADroneThatMayRestAtAnyHeight) {
  if (kSanitized) GTEST_SKIP() << "It takes minutes.";
  Problem problem = problem_at("benchmarks/suite/quadcopter.yaml");
  problem.parameters = {{"gain", "", vector_of({0.8, 1.2}), true, 0.0002}};
  const Matrix& inputs = problem.system.B;
  for (int i = 0; i < inputs.rows(); ++i) {
    for (int j = 0; j < inputs.cols(); ++j) {
      if (inputs(i, j) != 0)
        problem.expressions.push_back({"system.B", i, j, fmt::format("{} * gain", inputs(i, j))});
    }
  }
  const Design safe = design(problem);
  EXPECT_GT(safe.summary().cells, 1);
  EXPECT_GT(safe.summary().reach->median, 0.95);
  expect_to_withstand(safe, problem);
}

TEST(ScheduleDesign, OtherMethodsSayThatTheyDoNotFollow) {
  Problem problem = growing_plant(", rate: 0.0002");
  problem.safe_set.method = Method::zonotope;
  const Design safe = design(problem);
  EXPECT_TRUE(has_note(safe, "only the methods auto, maximal and implicit follow them"));
  expect_to_withstand(safe, problem);
}

}  // namespace
}  // namespace setcbf::test
