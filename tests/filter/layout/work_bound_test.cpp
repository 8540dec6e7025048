// The stated bound on a step's multiply-adds against a count of them.
#include <gtest/gtest.h>

#include "setcbf/explicit.hpp"
#include "setcbf/learn.hpp"
#include "support/attack.hpp"
#include "support/build_kind.hpp"
#include "support/designs.hpp"

namespace setcbf::test {
namespace {

/// The bound holds a whole fallback, which few steps come near. This only shows that both it and
/// the count say something.
constexpr double kMostSlack = 500;

/// The costliest of hostile loops, and of unrelated states in and far out of the set.
double counted_work(const Design& safe, double spoilt) {
  double most = 0;
  const auto backend = counting(safe, most, spoilt);
  const int steps = kSanitized ? 40 : 600;
  Attack attack(safe, *backend);
  attack.from_rest(steps, 1);
  attack.from_boundary(steps / 2, 0.05);
  scatter(safe, *backend, steps / 2, 1);
  return most;
}

class WorkBound : public testing::TestWithParam<const char*> {};

TEST_P(WorkBound, HoldsWithAndWithoutABudget) {
  Problem problem = problem_at(GetParam());
  const Design free = design(problem);
  const Work work = free.summary().work;
  for (const double spoilt : {0.0, 0.3}) {
    const double counted = counted_work(free, spoilt);
    EXPECT_LE(counted, work.bound);
    EXPECT_GT(counted, work.fixed / kMostSlack);
  }

  internal::Record record = internal::record_of(free);
  const bool searches = internal::data_of(free).rounding.listed;
  int longest = internal::data_of(free).filter.check.search_bound;
  for (const Design& cell : internal::data_of(free).cells)
    longest = std::max(longest, internal::data_of(cell).filter.check.search_bound);
  const int budget = searches ? longest + 2 : 2;
  record.problem.filter.max_iterations = budget;
  const Design cut = internal::make_design(record);
  const Work less = cut.summary().work;
  EXPECT_LE(less.bound, less.fixed + budget * less.per_iteration);
  const double counted = counted_work(cut, 0.3);
  EXPECT_LE(counted, less.bound);
  EXPECT_GT(counted, less.bound / kMostSlack);
}

INSTANTIATE_TEST_SUITE_P(
    Online, WorkBound,
    testing::Values("examples/pmsm.yaml", "tests/data/cases/vertices/problem.yaml",
                    "tests/data/cases/zonotope/problem.yaml", "tests/data/unlisted/predictive.yaml",
                    "tests/data/unlisted/zonotope.yaml", "tests/data/unlisted/vertices.yaml",
                    "tests/data/unlisted/given_terminal.yaml", "tests/data/unlisted/implicit.yaml",
                    "tests/data/known/terminal_voltage.yaml", "examples/pmsm_any_speed.yaml"));

TEST(WorkBoundOf, AnExplicitLaw) {
  const Design law = make_explicit(design(known("double_integrator")));
  const double counted = counted_work(law, 0);
  EXPECT_LE(counted, law.summary().work.bound);
  EXPECT_GT(counted, law.summary().explicit_law.value().operations / 10);
}

TEST(WorkBoundOf, ANetwork) {
  LearnOptions options;
  options.model = LearnedModel::mlp;
  options.width = 16;
  options.depth = 2;
  options.samples = 2'560;
  options.epochs = 30;
  const Design network = learn(design(known("double_integrator")), options);
  const double counted = counted_work(network, 0);
  EXPECT_LE(counted, network.summary().work.bound);
  EXPECT_GT(counted, network.summary().work.bound / 5);
}

TEST(WorkBoundOf, OneInputHasNoIterations) {
  const Work work = design(known("double_integrator")).summary().work;
  EXPECT_EQ(work.per_iteration, 0);
  EXPECT_EQ(work.bound, work.fixed);
}

}  // namespace
}  // namespace setcbf::test
