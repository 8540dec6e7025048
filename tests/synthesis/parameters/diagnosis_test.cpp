#include <gmock/gmock.h>

#include "support/designs.hpp"

namespace setcbf::test {
namespace {

using testing::HasSubstr;

TEST(RefusalOfRanges, NamesTheValueWithoutASet) {
  Problem problem = known("gain_changes_sign");
  EXPECT_THAT(refusal_from([&] { design(problem); }), HasSubstr("b = 0"));
  // There it is neither an end nor the middle.
  problem.parameters[0].range << -0.3, 1;
  EXPECT_THAT(refusal_from([&] { design(problem); }), HasSubstr("b = 0"));
}

TEST(RefusalOfRanges, SaysWhereOnlyNotKnowingTheValueRulesASetOut) {
  // Each pole has a set, but no one input serves both 3 and -3.
  const Problem problem = parse_problem(R"(
parameters: {pole: {range: [-3, 3]}}
system: {A: pole, B: 1}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -4, upper: 4}})");
  EXPECT_THAT(refusal_from([&] { design(problem); }),
              testing::AllOf(HasSubstr("pole from -3 to 3"), HasSubstr("Measuring a parameter")));
  Problem measured = problem;
  measured.parameters[0].measured = true;
  EXPECT_GE(*design(measured).summary().volume, 1.9);
}

}  // namespace
}  // namespace setcbf::test
