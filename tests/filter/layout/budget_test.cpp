// filter.max_iterations: a step that is cut off stays safe, and still lets the plant move.
#include <gmock/gmock.h>

#include "setcbf/setcbf.hpp"
#include "support/attack.hpp"
#include "support/build_kind.hpp"
#include "support/designs.hpp"

namespace setcbf::test {
namespace {

using testing::HasSubstr;

constexpr int kBudgetSteps = kSanitized ? 1'000 : 100'000;

Design under_budget(const Design& design, int budget) {
  internal::Record record = internal::record_of(design);
  record.problem.filter.max_iterations = budget;
  return internal::make_design(std::move(record));
}

void expect_safe_and_moving(const Design& design, Backend& backend) {
  const internal::Frame& frame = internal::model_of(design).frame;
  Attack attack(design, backend);
  attack.from_rest(kBudgetSteps, 1);
  attack.from_boundary(kBudgetSteps / 20, 0.1);
  internal::Random random(1);
  for (const double s : {1.0, 0.3, 1.0, 0.3, 0.3}) {
    const Vector push = 3 * random.direction(frame.u_eq.size()).cwiseProduct(frame.u_scale);
    EXPECT_LT(attack.press(frame.u_eq + push, kSanitized ? 300 : 1'000, s), 0.3) << "s = " << s;
  }
  EXPECT_EQ(attack.outcome().violations, 0);
  EXPECT_EQ(attack.outcome().unpromised, 0);
  EXPECT_GT(attack.outcome().count(Status::solver_limit), 0) << "the budget never ran out";
}

class UnlistedSet : public testing::TestWithParam<const char*> {};

TEST_P(UnlistedSet, IsSafeAndMovesUnderAnyBudget) {
  const Design free = design(unlisted(GetParam()));
  for (const int budget : {1, 3, 10}) {
    SCOPED_TRACE(budget);
    const Design cut = under_budget(free, budget);
    EXPECT_EQ(cut.summary().iteration_bound, budget);
    expect_safe_and_moving(cut, *on_host(cut));
    const bool compile = budget == 1 && !kSanitized;
    expect_safe_and_moving(
        cut, compile ? *compiled(cut, Precision::float32) : *on_runtime(cut, Precision::float32));
  }
}

TEST_P(UnlistedSet, FindsItsStartByRepeatingTheFirstStep) {
  const Design free = design(unlisted(GetParam()));
  Filter exact(free);
  Filter cut(under_budget(free, 1));
  internal::Random random(2);
  int repeated = 0;
  for (int trial = 0; trial < 20; ++trial) {
    const Vector ray = random.direction(free.summary().x_eq.size());
    const Vector x = 0.999 * ray / (1 - exact.barrier(ray));
    cut.reset();
    int calls = 1;
    for (; calls < 1'000; ++calls) {
      const double h = cut(x, free.summary().u_eq).h;
      ASSERT_LE(h, 0.001 + 1e-9) << "h must never be too high";
      if (h >= 0) break;
    }
    EXPECT_LT(calls, 1'000);
    repeated += calls > 1 ? 1 : 0;
  }
  // A simplex method gets more pivots for an iteration, which often do from a cold start.
  if (free.summary().representation == "predictive") {
    EXPECT_GT(repeated, 0);
  }
}

INSTANTIATE_TEST_SUITE_P(Budget, UnlistedSet,
                         testing::Values("predictive", "zonotope", "vertices", "given_terminal",
                                         "implicit"));

TEST(Budget, SimulationStartsAwayFromTheEquilibrium) {
  const Design free = design(unlisted("predictive"));
  Problem problem = unlisted("predictive");
  problem.filter.max_iterations = 1;
  const Vector ray = Vector::Ones(6);
  problem.simulation.x0 = 0.999 * ray / (1 - Filter(free).barrier(ray));
  problem.simulation.requests = Requests::adversarial;
  const Design cut = design(problem);
  const Simulation run = simulate(cut, problem.simulation);
  EXPECT_TRUE(run.limits_kept());
  EXPECT_GE(run.filtered.front().least_h, 0);
}

TEST(Budget, ListedFacetsNameTheLeastThatIsProved) {
  Problem problem = problem_at("examples/pmsm.yaml");
  problem.filter.max_iterations = 10;
  const std::string message = refusal_from([&] { design(problem); });
  const std::string lead = "the least that can be proved safe here is ";
  ASSERT_THAT(message, HasSubstr("filter.max_iterations is 10, but " + lead));
  const int least = std::stoi(message.substr(message.find(lead) + lead.size()));
  problem.filter.max_iterations = least - 1;
  EXPECT_THROW(design(problem), Refusal);
  problem.filter.max_iterations = least;
  const Design cut = design(problem);
  EXPECT_EQ(cut.summary().iteration_bound, least);
  const auto backend = on_runtime(cut, Precision::float64, 0.5);
  expect_safe_and_moving(cut, *backend);
}

TEST(Budget, OneInputNeedsNoIteration) {
  Problem problem = known("double_integrator");
  problem.filter.max_iterations = 1;
  const Design cut = design(problem);
  EXPECT_EQ(cut.summary().iteration_bound, 1);
  for (const Precision precision : {Precision::float64, Precision::float32})
    expect_safe_and_moving(cut, *on_runtime(cut, precision, 0.5));
  EXPECT_THAT(refusal_from([&] { make_explicit(cut); }), HasSubstr("max_iterations is 1"));
}

TEST(Budget, NeedsADisturbanceThatAWitnessCanFollow) {
  Problem problem = unlisted("vertices");
  problem.system.E = Matrix::Identity(10, 2);
  problem.disturbance = Region{{}, {}, {}, {}, {{"w1", "w2", 0.002, 8}}};
  EXPECT_THAT(design(problem).summary().assumptions,
              testing::Contains(HasSubstr("The solver finds the gauge")));
  problem.filter.max_iterations = 10;
  EXPECT_THAT(refusal_from([&] { design(problem); }), HasSubstr("not a box"));
}

TEST(Budget, IsAWholeNumberFromOne) {
  Problem problem = integrator();
  problem.filter.max_iterations = 0;
  EXPECT_THROW(design(problem), InputError);
  problem = known("double_integrator");
  problem.filter.max_iterations = 7;
  EXPECT_EQ(deserialize(serialize(design(problem))).problem().filter.max_iterations, 7);
}

}  // namespace
}  // namespace setcbf::test
