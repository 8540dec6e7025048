// One set for all values of parameters that the filter is not told.
#include <gmock/gmock.h>

#include "support/designs.hpp"
#include "support/withstands.hpp"

namespace setcbf::test {
namespace {

TEST(UncertainParameters, GiveNearlyTheKnownSetAndNeverMore) {
  for (const auto& [name, volume, least] : {std::tuple("uncertain_gain", 16.0 / 3, 0.97),
                                            {"worst_in_the_middle", 4.0, 0.97},
                                            {"carriage_any_load", 2.8193, 0.9}}) {
    SCOPED_TRACE(name);
    const Design safe = design(known(name));
    EXPECT_GE(*safe.summary().volume, least * volume);
    EXPECT_LE(*safe.summary().volume, volume);
    expect_to_withstand(safe, known(name));
  }
}

/// What gives the tests above their meaning.
TEST(UncertainParameters, BreakAFilterThatWasMadeForTheirMiddle) {
  for (const char* name : {"uncertain_gain", "carriage_any_load"}) {
    const Problem problem = known(name);
    const Design naive =
        design(internal::problem_at(problem, internal::Parameters(problem).middle()));
    const auto backend = on_host(naive);
    Attack attack(naive, *backend);
    attack.use_plant(problem);
    attack.from_rest(4'000, 1);
    EXPECT_GT(attack.outcome().violations, 0) << name;
  }
}

TEST(UncertainParameters, WorkWithEveryMethod) {
  for (const Method method : {Method::maximal, Method::implicit, Method::zonotope, Method::mpc}) {
    SCOPED_TRACE(static_cast<int>(method));
    Problem problem = known("carriage_any_load");
    problem.system.dt = 0.1;
    problem.parameters[0].range << 5, 6;
    problem.safe_set.method = method;
    expect_to_withstand(design(problem), problem, 2'000);
  }
}

TEST(UncertainParameters, ASetThatIsGivenIsProvedForAllValuesOrRefused) {
  Problem problem = known("worst_in_the_middle");
  problem.safe_set.method = Method::given;
  problem.safe_set.H = Matrix{{1}, {-1}};
  problem.safe_set.h = Vector::Constant(2, 1.9);
  expect_to_withstand(design(problem), problem, 2'000);
  problem.safe_set.h = Vector::Constant(2, 2.01);
  EXPECT_THROW(design(problem), Refusal);
}

TEST(UncertainParameters, AFileIsRefusedOnceItsRangeIsWidened) {
  internal::Record record = internal::record_of(design(known("uncertain_gain")));
  record.problem.parameters[0].range(1) = 1.31;
  EXPECT_THROW(internal::make_design(record), Refusal);
}

}  // namespace
}  // namespace setcbf::test
