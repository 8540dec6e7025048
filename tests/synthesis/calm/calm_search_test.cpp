#include <gmock/gmock.h>

#include "setcbf/setcbf.hpp"
#include "support/hardware.hpp"
#include "support/withstands.hpp"
#include "synthesis/calm/lead_rows.hpp"
#include "synthesis/task.hpp"

namespace setcbf::test {
namespace {

struct Pressed {
  double ripple = 0;  // of any input over the last quarter, in its units
  double travel = 1;  // the least share of the way to its limit that a state rests at
};

/// On a TruePlant, at three values of s.
Pressed press(const Design& safe, const Vector& request, int steps, int state, double limit) {
  Pressed result;
  const Vector& rest = safe.summary().x_eq;
  for (const double s : {0.05, 0.5, 1.0}) {
    Filter filter(safe);
    TruePlant plant(safe.problem());
    plant.start(rest, safe.summary().u_eq);
    Vector low = Vector::Constant(request.size(), INFINITY);
    Vector high = -low;
    for (int k = 0; k < steps; ++k) {
      const Vector& u = filter(plant.state(), request, s).u;
      EXPECT_TRUE(plant.apply(u) && plant.advance(plant.centre()));
      if (4 * k < 3 * steps) continue;
      low = low.cwiseMin(u);
      high = high.cwiseMax(u);
      result.travel =
          std::min(result.travel, (plant.state() - rest)(state) / (limit - rest(state)));
    }
    result.ripple = std::max(result.ripple, (high - low).maxCoeff());
  }
  return result;
}

void expect_calm(const Design& safe, double request, int steps, int state, double limit) {
  const Pressed pressed = press(safe, vector_of({request}), steps, state, limit);
  EXPECT_LE(pressed.ripple, 0.005 * safe.problem().constraints.input.upper(0));
  EXPECT_GE(pressed.travel, 0.98);
  EXPECT_LE(safe.summary().ripple->exact, 0.005);
  EXPECT_FALSE(has_note(safe, "chatter"));
}

TEST(LeadRows, ThatOfAMassIsHalfASampleAhead) {
  const Problem problem = joint();
  const auto frame = with_lead_rows(problem, internal::prepare_model(problem), 0);
  const Matrix& rows = frame.value().tightening->lead_rows;
  ASSERT_EQ(rows.rows(), 2);
  EXPECT_NEAR(rows(0, 0), 1 / 2.8973, 1e-9);
  EXPECT_NEAR(rows(0, 1) / rows(0, 0), 0.001 / 2, 1e-9);
}

TEST(LeadRows, AFirstOrderPlantNeedsNone) {
  const Problem problem = integrator();
  EXPECT_FALSE(with_lead_rows(problem, internal::prepare_model(problem), 0));
}

TEST(Calm, TheJointRestsAtItsEndStopWithNearlyAllOfItsSet) {
  const Design safe = design(joint());
  expect_calm(safe, 10, 4'000, 0, 2.8973);
  EXPECT_GE(safe.summary().volume.value(), 0.99 * kJointArea);
}

TEST(Calm, TheRailIsCalmByDefaultAtAStatedCost) {
  const Design safe = design(rail());
  expect_calm(safe, 30, 200, 0, 0.8);
  expect_calm(safe, -80, 200, 0, 0);
  EXPECT_TRUE(has_note(safe, "That costs"));
  const Summary whole = design(rail("safe_set: {method: maximal}")).summary();
  const double kept = safe.summary().volume.value() / whole.volume.value();
  EXPECT_GE(kept, 0.99);
  EXPECT_LE(safe.summary().share_of_maximal.value(), kept);
  EXPECT_FALSE(safe.problem().safe_set.contraction);
}

TEST(Calm, AJerkLimitedAxisAndTheLaneAreCalm) {
  if (kSanitized) GTEST_SKIP() << "their designs take too long";
  expect_calm(design(parse_problem(R"(
system: {time: continuous, dt: 0.01, A: [[0, 1, 0], [0, 0, 1], [0, 0, 0]], B: [0, 0, 1]}
constraints: {state: {lower: [-1, -1, -5], upper: [1, 1, 5]}, input: {lower: -50, upper: 50}}
)")),
              40, 600, 0, 1);
  Problem lane = problem_at("examples/lane_keeping.yaml");
  expect_calm(design(lane), 0.1, 200, 3, 0.3);
  lane.safe_set = {};
  expect_calm(design(lane), 0.1, 200, 3, 0.3);
}

TEST(Calm, ANamedMethodSaysThatItChattersAndNamesTheCure) {
  const Design safe = deserialize(serialize(design(rail("safe_set: {method: maximal}"))));
  EXPECT_GT(press(safe, vector_of({30}), 200, 0, 0.8).ripple, 0.005 * 40);
  EXPECT_GT(safe.summary().ripple->exact, 0.005);
  EXPECT_TRUE(has_note(safe, "can chatter"));
  EXPECT_TRUE(has_note(safe, "contraction: auto"));
}

TEST(Calm, AnAutomaticContractionIsCalmAndAMuchMilderOneIsNot) {
  for (const std::string method : {"maximal", "implicit", "mpc"}) {
    SCOPED_TRACE(method);
    Problem problem = rail("safe_set: {contraction: auto, method: " + method + "}");
    const Design safe = deserialize(serialize(design(problem)));
    expect_calm(safe, 30, 200, 0, 0.8);
    EXPECT_TRUE(safe.problem().safe_set.auto_contraction);
    problem.safe_set.auto_contraction = false;
    problem.safe_set.contraction = 1 - (1 - safe.summary().contraction) / 10;
    if (has_note(safe, "contracts by")) EXPECT_GT(design(problem).summary().ripple->exact, 0.001);
    EXPECT_GE(safe.summary().reach->median, 0.97);
  }
}

// The mass is a little short of its end stop, and so fast that it must brake in this very sample.
TEST(Calm, AStateToIncludeComesBeforeACalmInput) {
  const Design safe = design(rail("safe_set: {include: [[0.7996, 0.06]]}"));
  EXPECT_GE(Filter(safe).barrier(vector_of({0.7996, 0.06})), 0);
  EXPECT_LT(Filter(design(rail())).barrier(vector_of({0.7996, 0.06})), 0);
}

}  // namespace
}  // namespace setcbf::test
