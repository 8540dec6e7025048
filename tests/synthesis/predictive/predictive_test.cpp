#include "support/exact_plan_gauge.hpp"
#include "support/plans.hpp"

namespace setcbf::internal {
namespace {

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

}  // namespace
}  // namespace setcbf::internal
