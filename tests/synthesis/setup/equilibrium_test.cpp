#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/designs.hpp"
#include "support/models.hpp"
#include "synthesis/task.hpp"

namespace setcbf::test {
namespace {

using internal::Model;

using internal::prepare_model;

using testing::HasSubstr;

TEST(Equilibrium, HasTheLargestLeastSlack) {
  // x = 2 u, so the slacks are (x - 1) / 8 and (2 - u) / 4, which meet at u = 1.25.
  const Model model = model_from(R"(
system: {A: 0.5, B: 1}
constraints: {state: {lower: 1, upper: 9}, input: {lower: -2, upper: 2}})");
  EXPECT_NEAR(model.frame.x_eq(0), 2.5, 1e-12);
  EXPECT_NEAR(model.frame.u_eq(0), 1.25, 1e-12);
}

TEST(Equilibrium, BreaksTiesByTheNextSlack) {
  const Model model = model_from(R"(
system: {A: [[1, 0.1], [0, 1]], B: [0.005, 0.1]}
constraints: {state: {lower: [2, -0.1], upper: [10, 5]}, input: {lower: -1, upper: 1}})");
  EXPECT_NEAR(model.frame.x_eq(0), 6, 1e-12);
  EXPECT_EQ(model.frame.x_eq(1), 0);
}

TEST(Equilibrium, CountsAGivenSetInEveryForm) {
  for (const std::string set : {"H: [[1], [-1]], h: [3, -1]", "vertices: [[1], [1.1], [3]]",
                                "generators: [[1]], center: [2]"}) {
    const Model model = model_from(
        "system: {A: 1, B: 1}\nconstraints: {state: {lower: -20, upper: 24}, "
        "input: {lower: -1, upper: 1}}\nsafe_set: {method: given, " +
        set + "}");
    EXPECT_NEAR(model.frame.x_eq(0), 2, 1e-9) << set;
  }
}

TEST(Equilibrium, IsTheSameForALopsidedHullAndItsFacets) {
  // Each facet of a triangle is a third of its width from the centroid.
  for (const std::string set : {"vertices: [[1, 1], [4, 1], [1, 7], [1.1, 1.1]]",
                                "H: [[-1, 0], [0, -1], [2, 1]], h: [-1, -1, 9]"}) {
    const Model model = model_from(
        "system: {A: [[1, 0], [0, 1]], B: [[1, 0], [0, 1]]}\nconstraints: {state: {lower: -90, "
        "upper: 90}, "
        "input: {lower: -1, upper: 1}}\nsafe_set: {method: given, " +
        set + "}");
    EXPECT_LT((model.frame.x_eq - vector_of({2, 3})).norm(), 1e-9) << set;
  }
}

TEST(Equilibrium, IsCompletedOrMadeExactAndOtherwiseRefused) {
  const std::string plant =
      "system: {A: 0.25, B: 1}\nconstraints: {state: {lower: -3, upper: 3}, input: {lower: -2, "
      "upper: 2}}\n";
  EXPECT_NEAR(model_from(plant + "equilibrium: {x: [2]}").frame.u_eq(0), 1.5, 1e-15);
  const Model snapped = model_from(plant + "equilibrium: {x: [0.1234], u: [0.0926]}");
  EXPECT_EQ(snapped.frame.x_eq(0), 0.1234);
  EXPECT_NEAR(snapped.frame.u_eq(0), 0.09255, 1e-15);
  EXPECT_THAT(message_from<InputError>(plant + "equilibrium: {x: [2], u: [1]}"),
              HasSubstr("u1 = 1.5"));
  EXPECT_THAT(message_from<InputError>(plant + "equilibrium: {x: [2.9]}"),
              HasSubstr("the upper bound on u1"));
}

}  // namespace
}  // namespace setcbf::test
