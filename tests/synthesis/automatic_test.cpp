#include "support/solved.hpp"

namespace setcbf::internal {
namespace {

TEST(Automatic, ChoosesByKeysAndSizeAndSaysWhy) {
  const Solved small(known("double_integrator"), find_automatic);
  EXPECT_EQ(small.found.method, Method::maximal);
  EXPECT_TRUE(small.notes("because with 2 states"));
  const Problem given = load_problem(test::source_path("tests/data/cases/halfspaces/problem.yaml"));
  EXPECT_EQ(Solved(given, find_automatic).found.method, Method::given);
  Problem chain = example("pendulum_chain");
  chain.safe_set = {};
  EXPECT_EQ(Solved(chain, find_automatic).found.method, Method::zonotope);
  refusal_of(known("too_much_disturbance"), find_automatic, "must shrink");
}

}  // namespace
}  // namespace setcbf::internal
