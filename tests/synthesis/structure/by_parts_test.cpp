#include "base/random.hpp"
#include "support/designs.hpp"
#include "support/withstands.hpp"

namespace setcbf::test {
namespace {

TEST(ByParts, LeavesAStateFreeThatNoLimitSees) {
  const Problem problem = problem_at("tests/data/faults/free_position.yaml");
  const Design safe = design(problem);
  EXPECT_EQ(safe.summary().size, 2);
  EXPECT_TRUE(has_note(safe, "No limit sees x1"));
  Filter filter(safe);
  for (const double position : {0.0, 1e3, -1e300}) {
    const Result& result = filter(vector_of({position, 0.5}), vector_of({1}));
    EXPECT_NEAR(result.h, 0.5, 1e-5);
    EXPECT_EQ(result.status, Status::passed);
  }
  EXPECT_EQ(filter(vector_of({NAN, 0.5}), vector_of({1})).status, Status::bad_state);
  expect_to_withstand(safe, problem);
}

TEST(ByParts, NeedsNoRestOfAFreeState) {
  const Problem problem = parse_problem(R"(
system: {time: continuous, dt: 0.1, A: [[0, 1], [0, -0.1]], B: [0, 1]}
constraints: {state: {lower: [-.inf, 10], upper: [.inf, 30]}, input: {lower: -3, upper: 5}}
)");
  const Design safe = design(problem);
  EXPECT_NEAR(Filter(safe).barrier(vector_of({1e6, 30})), 0, 1e-6);
  expect_to_withstand(safe, problem);
}

TEST(ByParts, GivesIndependentSubsystemsTheProductOfTheirSets) {
  const Problem one = known("double_integrator");
  Problem three = one;
  const auto repeat = [](const Matrix& block) {
    Matrix all = Matrix::Zero(3 * block.rows(), 3 * block.cols());
    for (int k = 0; k < 3; ++k)
      all.block(k * block.rows(), k * block.cols(), block.rows(), block.cols()) = block;
    return all;
  };
  three.system = {one.system.time,
                  one.system.dt,
                  repeat(one.system.A),
                  repeat(one.system.B),
                  {},
                  {},
                  {},
                  {},
                  0};
  three.constraints.state =
      Region::box(one.constraints.state.lower.replicate(6 / one.constraints.state.lower.size(), 1),
                  one.constraints.state.upper.replicate(6 / one.constraints.state.upper.size(), 1));
  three.safe_set = {};
  three.simulation = {};
  const Design safe = design(three);
  EXPECT_TRUE(has_note(safe, "3 independent subsystems"));
  EXPECT_NEAR(safe.summary().volume.value() / std::pow(57.291667, 3), 1, 2e-3);
  expect_to_withstand(safe, three);
}

/// The method `maximal` knows nothing of delays, and searches over all remembered inputs.
void expect_the_maximal_set(Problem problem) {
  const Design by_parts = design(problem);
  ASSERT_TRUE(std::get<internal::Polytope>(internal::record_of(by_parts).set).by_parts);
  expect_to_withstand(by_parts, problem);
  problem.safe_set.method = Method::maximal;
  const Design searched = design(problem);
  ASSERT_GT(searched.summary().share_of_maximal.value(), 0.99);
  const internal::KernelInstance quick(internal::data_of(by_parts));
  const internal::KernelInstance slow(internal::data_of(searched));
  internal::Random random(1);
  for (int ray = 0; ray < 200; ++ray) {
    const Vector y = random.direction(internal::model_of(searched).plant.states());
    EXPECT_NEAR(quick.kernel().gauge(y.data()) / slow.kernel().gauge(y.data()), 1, 5e-3);
  }
}

TEST(ByParts, FindsTheMaximalSetOfADelayWithoutASearch) {
  Problem problem = parse_problem(R"(
system: {A: 1.1, B: 0.5, C: 1, D: 0.3, input_delay: 4}
constraints: {state: {lower: -4, upper: 2}, input: {lower: -1, upper: 1}}
disturbance: {lower: -0.02, upper: 0.03}
)");
  expect_the_maximal_set(problem);
  problem.safe_set.contraction = 0.97;
  problem.constraints.output = Region::box(-3, 1.8);
  expect_the_maximal_set(problem);
  problem.constraints.input_rate = Region::box(-0.7, 0.7);
  expect_the_maximal_set(problem);
}

TEST(ByParts, TakesTheLongestDelay) {
  const Problem problem = problem_at("tests/data/faults/long_delay.yaml");
  const Design safe = design(problem);
  EXPECT_GT(safe.summary().reach.value().least, 0.97);
  // With no input under way, the speed that it has carries it for ten seconds.
  EXPECT_GT(Filter(safe).barrier(vector_of({0, 0.097})), 0);
  EXPECT_LT(Filter(safe).barrier(vector_of({0, 0.1})), 0);
  expect_to_withstand(safe, problem);
}

}  // namespace
}  // namespace setcbf::test
