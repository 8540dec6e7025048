// Computed sets have room for rounding, and every other says that it has none.
#include <gmock/gmock.h>

#include "filter/design_data.hpp"
#include "setcbf/setcbf.hpp"
#include "support/designs.hpp"
#include "support/files.hpp"

namespace setcbf::test {
namespace {

const auto kEstimate = testing::Contains(testing::HasSubstr("That is an estimate"));

void expect_room_in_both_precisions(const Design& computed) {
  for (const bool single : {false, true}) {
    const Summary summary = internal::make_design(internal::record_of(computed), single).summary();
    EXPECT_EQ(summary.guarantee, Guarantee::proved) << to_text(summary);
    EXPECT_THAT(summary.assumptions, testing::Not(kEstimate));
  }
}

TEST(Room, EveryMethodLeavesIt) {
  for (const char* name : {"double_integrator", "one_sided_load"}) {
    Problem problem = known(name);
    for (const Method method : {Method::maximal, Method::zonotope, Method::mpc}) {
      problem.safe_set.method = method;
      expect_room_in_both_precisions(design(problem));
    }
    problem.safe_set.max_facets = 0;
    expect_room_in_both_precisions(design(problem));
  }
  Problem too_wide = problem_at("examples/cart_pole.yaml");
  too_wide.safe_set.trajectories[0] *= 1.3;
  expect_room_in_both_precisions(design(too_wide));
  expect_room_in_both_precisions(design(unlisted("predictive")));
  expect_room_in_both_precisions(learn(design(problem_at("examples/pmsm.yaml"))));
}

TEST(Room, IsOnlyThatOfDoubleWhereTheUserDefinesTheSet) {
  const Problem recorded = problem_at("examples/cart_pole.yaml");
  Filter whole(design(recorded));
  EXPECT_EQ(whole.design().summary().guarantee, Guarantee::proved);
  const Matrix& samples = recorded.safe_set.trajectories[0];
  for (Eigen::Index k = 0; k < samples.rows(); ++k)
    ASSERT_GT(whole.barrier(Vector(samples.row(k))), -1e-6);
  EXPECT_EQ(design(problem_at("tests/data/cases/predictive/problem.yaml")).summary().guarantee,
            Guarantee::proved);
}

TEST(Room, CostsLittleAndTheShareSaysHowMuch) {
  const Summary summary = design(known("double_integrator")).summary();
  const double share = summary.volume.value_or(0) / 57.291667;
  EXPECT_GT(share, 0.9999);
  EXPECT_LT(share, 1 - 1e-6);
  EXPECT_NEAR(summary.share_of_maximal.value_or(0), share, 1e-7);
}

TEST(Room, IsNoContractionToShrinkBy) {
  Problem problem = known("double_integrator");
  problem.filter.auto_shrink = true;
  EXPECT_EQ(design(problem).summary().shrink, 1);
}

TEST(Room, GivesWayToAStateToInclude) {
  // At rest on the limit, no input moves the position within a step.
  const Design tight = design(parse_problem(R"(
system: {A: [[1, 0.1], [0, 1]], B: [0, 0.1]}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -1, upper: 1}}
safe_set: {include: [[1, 0]]})"));
  EXPECT_EQ(tight.summary().guarantee, Guarantee::proved_up_to_rounding);
  EXPECT_THAT(tight.summary().assumptions, kEstimate);
}

TEST(Room, ThatSuitsOnlyDoubleIsNamedInTheFloatHeader) {
  const Design given = design(parse_problem(R"(
system: {A: 2, B: 1}
constraints: {state: {lower: -2, upper: 2}, input: {lower: -1, upper: 1}}
safe_set: {H: [[1], [-1]], h: [0.9999999, 0.9999999]})"));
  EXPECT_EQ(given.summary().guarantee, Guarantee::proved);
  const ScratchFolder folder;
  EXPECT_EQ(generate_code(given, folder.path(), {"f", Precision::float32}).guarantee,
            Guarantee::proved_up_to_rounding);
  EXPECT_THAT(bytes_of(folder / "f.h"),
              testing::AllOf(testing::HasSubstr("estimate"), testing::HasSubstr("nearest float")));
}

}  // namespace
}  // namespace setcbf::test
