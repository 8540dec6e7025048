#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "base/random.hpp"
#include "filter/designs.hpp"
#include "synthesis/task.hpp"

namespace setcbf::test {
namespace {

using internal::Model;
using internal::prepare_model;
using testing::HasSubstr;

Model model_from(const std::string& text) {
  return prepare_model(parse_problem(text));
}

template <class Thrown>
std::string message_from(const std::string& text) {
  try {
    design(parse_problem(text));
  } catch (const Thrown& error) {
    return error.what();
  }
  return "nothing was thrown";
}

TEST(Sampling, MatchesTheClosedFormOfAnOscillator) {
  const Model model = model_from(R"(
system: {time: continuous, dt: 0.7, A: [[0, 1], [-9, 0]], B: [[0], [1]], offset: [0, 0.5], E: [[0], [2]]}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -2, upper: 2}}
disturbance: {lower: -1, upper: 1})");
  const double c = std::cos(2.1);
  const double s = std::sin(2.1);
  const Vector held = vector_of({(1 - c) / 9, s / 3});
  EXPECT_LT((model.sampled.A.col(0) - vector_of({c, -3 * s})).norm(), 1e-15);
  EXPECT_LT((model.sampled.A.col(1) - vector_of({s / 3, c})).norm(), 1e-15);
  EXPECT_LT((model.sampled.B.col(0) - held).norm(), 1e-15);
  EXPECT_LT((model.sampled.offset - 0.5 * held).norm(), 1e-15);
  EXPECT_LT((model.sampled.disturbance.furthest(held) - 2 * held).norm(), 1e-15);
}

TEST(Sampling, GivesTheSupportOfADiscAndASimplexOfDisturbances) {
  const Model model = model_from(R"(
system: {A: [[0.5, 0, 0, 0], [0, 0.5, 0, 0], [0, 0, 0.5, 0], [0, 0, 0, 0.5]], B: [1, 1, 1, 1]}
constraints: {state: {lower: -9, upper: 9}, input: {lower: -1, upper: 1}}
disturbance:
  discs: [{of: [w1, w3], radius: 2, sides: 8}]
  lower: [-.inf, 0, -.inf, 0]
  H: [[0, 1, 0, 2]]
  h: [1])");
  internal::Random random(3);
  const Matrix directions = random.normal(50, 4);
  const Vector support = model.sampled.disturbance.support(directions);
  for (int i = 0; i < 50; ++i) {
    double disc = 0;
    for (int k = 0; k < 8; ++k) {
      disc = std::max(disc, 2 * (directions(i, 0) * std::cos(k * M_PI / 4) +
                                 directions(i, 2) * std::sin(k * M_PI / 4)));
    }
    EXPECT_NEAR(support(i), disc + std::max({0.0, directions(i, 1), directions(i, 3) / 2}), 1e-13);
  }
}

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

TEST(Scaling, MakesTheUnitsIrrelevant) {
  Filter plain(design(known("double_integrator")));
  Filter mixed(design(known("mixed_units")));
  internal::Random random(5);
  for (int k = 0; k < 500; ++k) {
    const Vector x = 3 * random.normal(2, 1);
    const Vector u = random.normal(1, 1);
    const Result& wanted = plain(x, u);
    const Result& got = mixed(Vector(x.cwiseProduct(vector_of({1e-4, 1e5}))), Vector(1e3 * u));
    ASSERT_EQ(got.status, wanted.status);
    ASSERT_NEAR(got.h, wanted.h, 1e-9);
    ASSERT_NEAR(got.u(0) / 1e3, wanted.u(0), 1e-8);
  }
}

TEST(Validation, NamesTheKeyAndTheRule) {
  const std::string system = "system: {A: [[1, 1], [0, 1]], B: [1, 0.5]}\n";
  const std::string plant =
      system + "constraints: {state: {lower: -5, upper: 5}, input: {lower: -1, upper: 1}}\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {plant + "filter: {s: 0}", ":3: filter.s: is 0, but must be in (0, 1]"},
      {plant + "filter: {weights: [-1]}", "filter.weights: has -1 on its diagonal"},
      {plant + "disturbance: {upper: 1}", "w1 runs from -inf to 1"},
      {plant + "disturbance: {H: [[1, 1], [-1, -1]], h: [1, 1]}", "disturbance: is unbounded"},
      {plant + "safe_set: {method: given}", "needs exactly one"},
      {plant + "safe_set: {include: [[1, 2, 3]]}", "safe_set.include: has 3 columns, but needs 2"},
      {system + "constraints: {state: {lower: 2, upper: 1}, input: {lower: -1, upper: 1}}",
       ":2: constraints.state: is empty"},
      {system + "constraints: {state: {H: [[1, 1], [-1, -1]], h: [1, -2]}, input: {lower: -1, "
                "upper: 1}}",
       ":2: constraints.state: is empty"},
  };
  for (const auto& [text, part] : cases)
    EXPECT_THAT(message_from<InputError>(text), HasSubstr(part));
}

}  // namespace
}  // namespace setcbf::test
