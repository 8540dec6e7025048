#include <gtest/gtest.h>

#include <cmath>

#include "base/random.hpp"
#include "support/designs.hpp"
#include "support/models.hpp"
#include "synthesis/task.hpp"

namespace setcbf::test {
namespace {

using internal::Model;

using internal::prepare_model;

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

}  // namespace
}  // namespace setcbf::test
