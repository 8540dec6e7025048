#include "base/linalg.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "base/random.hpp"

namespace setcbf::internal {
namespace {

TEST(Linalg, TheExponentialOfAnOscillatorIsARotation) {
  const Matrix turned = exponential(Matrix{{0, 30}, {-30, 0}});
  EXPECT_NEAR(turned(0, 0), std::cos(30), 1e-14);
  EXPECT_NEAR(turned(0, 1), std::sin(30), 1e-14);
}

TEST(Linalg, TheRegulatorOfAnIntegratorHasTheGoldenRatio) {
  const Matrix one = Matrix::Ones(1, 1);
  const Regulator regulator = lqr(one, one, one, one).value();
  EXPECT_NEAR(regulator.cost(0), (1 + std::sqrt(5)) / 2, 1e-14);
  EXPECT_NEAR(regulator.gain(0), (1 - std::sqrt(5)) / 2, 1e-14);
  EXPECT_FALSE(lqr(2 * one, 0 * one, one, one));
}

TEST(Linalg, SolvesForAPlantedAnswerAndFindsAPlantedRank) {
  Random random(1);
  const Matrix A = random.normal(30, 30);
  const Matrix X = random.normal(30, 25);
  EXPECT_TRUE(solve(A, A * X).value().isApprox(X, 1e-10));
  const Matrix thin = X * random.normal(25, 30);
  EXPECT_EQ(rank(thin), 25);
  EXPECT_EQ(null_space(thin).cols(), 5);
  EXPECT_FALSE(solve(Matrix::Ones(2, 2), Matrix::Ones(2, 1)));
}

}  // namespace
}  // namespace setcbf::internal
