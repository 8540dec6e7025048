// A quick slice of scripts/sweep.
#include <gmock/gmock.h>

#include "support/build_kind.hpp"
#include "sweep/trial.hpp"

namespace setcbf::test {
namespace {

class SweepSlice : public testing::TestWithParam<int> {};

TEST_P(SweepSlice, FindsNoFalseProof) {
  constexpr int kSeeds = kSanitized ? 4 : 15;
  const TrialOptions options{kSanitized ? 1'000 : 20'000, 0.05};
  std::int64_t steps = 0;
  for (int seed = GetParam() * kSeeds; seed < (GetParam() + 1) * kSeeds; ++seed) {
    const Trial trial = run_trial(random_problem(seed), seed, options);
    EXPECT_THAT(trial.faults, testing::IsEmpty()) << "seed " << seed;
    steps += trial.steps;
  }
  EXPECT_GE(steps, kSeeds * options.steps / 2);
}

INSTANTIATE_TEST_SUITE_P(Seeds, SweepSlice, testing::Range(0, kSanitized ? 3 : 4));

}  // namespace
}  // namespace setcbf::test
