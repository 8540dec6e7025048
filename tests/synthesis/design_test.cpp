#include "setcbf/setcbf.hpp"
#include "support/designs.hpp"
#include "support/withstands.hpp"

namespace setcbf::test {
namespace {

TEST(Design, CentresADisturbanceThatActsToOneSide) {
  // At w = 0 the first state rests at 0, on the edge of where the disturbance can hold it.
  const Problem problem = parse_problem(R"(
system: {A: [[0.9, 0], [0.1, 0.9]], B: [0, 0.1], E: [0.1, 0]}
constraints: {state: {lower: [-.inf, 2], upper: [.inf, 2.2]}, input: {lower: -8.5, upper: 2.3}}
disturbance: {lower: 0, upper: 10}
)");
  const Design safe = design(problem);
  EXPECT_GE(Filter(safe).barrier(vector_of({0, 2.1})), 0);
  EXPECT_GE(Filter(safe).barrier(vector_of({10, 2.1})), 0);
  expect_to_withstand(safe, problem);
}

TEST(Design, TakesAHugeBoundForNone) {
  Problem open = problem_at("tests/data/faults/free_position.yaml");
  Problem huge = open;
  huge.constraints.state.lower(0) = -1e17;
  huge.constraints.state.upper(0) = 1e17;
  const Design safe = design(huge);
  EXPECT_TRUE(has_note(safe, "taken for no limit"));
  EXPECT_EQ(internal::as_polytope(internal::record_of(safe).set)->rows,
            internal::as_polytope(internal::record_of(design(open)).set)->rows);
}

TEST(Design, KeepsAHugeBoundThatThePlantCanReach) {
  for (const char* plant :
       {"{system: {A: 1, B: 1e18}, constraints: {input: {lower: -1, upper: 1}, ",
        "{system: {A: 1, B: 1}, constraints: {input: {lower: -1e18, upper: 1e18}, "}) {
    const Design safe =
        design(parse_problem(std::string(plant) + "state: {lower: -1e19, upper: 1e19}}}"));
    EXPECT_NEAR(Filter(safe).barrier(vector_of({2e19})), -1, 1e-6);
  }
}

TEST(Design, WarnsOfASmallSetAndSaysWhatToTry) {
  Problem problem = parse_problem(R"(
system: {time: continuous, dt: 0.01, A: [[0, 1], [0, 0]], B: [0, 1]}
constraints: {state: {lower: -10, upper: 10}, input: {lower: -1, upper: 1}}
safe_set: {method: mpc, horizon: 1}
)");
  const Design small = design(problem);
  EXPECT_LT(small.summary().reach.value().median, 0.8);
  EXPECT_TRUE(has_note(deserialize(serialize(small)), "WARNING: the set is small"));
  ASSERT_TRUE(has_note(small, "Try method: implicit"));
  problem.safe_set = {};
  problem.safe_set.method = Method::implicit;
  const Design large = design(problem);
  EXPECT_GT(large.summary().reach.value().median, 0.95);
  EXPECT_FALSE(has_note(large, "WARNING"));
}

TEST(Design, GivesALawOrALearnedBarrierTheBoundedSetThatItNeeds) {
  const Design open = design(parse_problem(R"(
system: {time: continuous, dt: 0.5, A: [[0, 1], [0, 0]], B: [0, 1]}
constraints: {state: {lower: [-1, -1], upper: [.inf, .inf]}, input: {lower: -1, upper: 1}}
)"));
  ASSERT_EQ(open.summary().representation, "implicit");
  for (const Design& derived : {make_explicit(open), learn(open, {})}) {
    EXPECT_EQ(derived.summary().guarantee, Guarantee::proved);
    EXPECT_TRUE(has_note(derived, "designed again"));
    EXPECT_LT(Filter(derived)(vector_of({-0.6, -0.7}), vector_of({-1}), 1).u(0), 1);
    EXPECT_GT(Filter(derived)(vector_of({-0.6, -0.7}), vector_of({-1}), 1).u(0), 0);
  }
}

TEST(Design, SaysWhenItShortensASetForFloat) {
  if (kSanitized) GTEST_SKIP() << "Too slow under the sanitizers.";
  Problem servo = problem_at("benchmarks/suite/dc_servo.yaml");
  const Vector far_rest = vector_of({150, 0, 150 * 51.21 / 2.56, 0});
  const Design shortened = design(servo);
  EXPECT_LT(Filter(shortened).barrier(far_rest), 0);
  EXPECT_TRUE(has_note(shortened, "too long for float"));
  servo.safe_set.method = Method::maximal;
  EXPECT_GE(Filter(design(servo)).barrier(far_rest), 0);
}

TEST(Design, ProvesAllOfVeryManyLimits) {
  const int sides = kSanitized ? 3'000 : 30'000;
  Problem problem = parse_problem(
      "{system: {A: [[0.9, 0], [0, 0.9]], B: [1, 0]}, constraints: {input: {lower: -1, upper: "
      "1}}}");
  Region& circle = problem.constraints.state;
  circle.H = Matrix::NullaryExpr(sides, 2, [&](Eigen::Index i, Eigen::Index j) {
    return std::cos(2 * M_PI * static_cast<double>(i) / sides - M_PI / 2 * static_cast<double>(j));
  });
  circle.h = Vector::Ones(sides) + circle.H.col(0) / 2;
  const Design safe = design(problem);
  EXPECT_TRUE(has_note(safe, "proved for all"));
  EXPECT_NEAR(safe.summary().volume.value(), M_PI, 2e-3);
  EXPECT_LT(safe.summary().volume.value(), M_PI);
}

}  // namespace
}  // namespace setcbf::test
