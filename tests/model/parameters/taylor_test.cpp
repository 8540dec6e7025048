// Taylor models of random expressions, against their values at points.
#include "model/parameters/taylor.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "base/random.hpp"

namespace setcbf::internal {
namespace {

std::string random_expression(Random& random, int depth) {
  if (depth == 0) {
    const int kind = random.below(3);
    return kind == 0 ? "p" : kind == 1 ? "q" : fmt::format("({})", random.uniform(-3, 3));
  }
  const std::string first = random_expression(random, depth - 1);
  const int kind = random.below(12);
  if (kind < 5) {
    return fmt::format("({} {} {})", first, "+-*/^"[kind],
                       random_expression(random, random.below(depth)));
  }
  if (kind == 5) return fmt::format("({}^{})", first, random.below(8) - 3);
  const std::array<const char*, 6> functions{"-", "sqrt", "exp", "sin", "cos", "tan"};
  return fmt::format("({}({}))", functions.at(kind - 6), first);
}

TEST(TaylorProperty, HoldsEveryValueOverItsBox) {
  const TaylorArithmetic arithmetic{2};
  int enclosed = 0;
  for (int seed = 0; seed < 3'000; ++seed) {
    Random random(seed);
    const Formula formula = parse_formula(random_expression(random, 1 + seed % 3), {"p", "q"});
    const Vector middle = 2 * random.normal(2, 1);
    const Vector half{{std::exp2(random.uniform(-8, 1)), std::exp2(random.uniform(-8, 1))}};
    std::vector<Taylor> box;
    for (Index k = 0; k < 2; ++k)
      box.push_back(arithmetic.variable(k, middle(k) - half(k), middle(k) + half(k)));
    Taylor model;
    try {
      model = evaluate(formula, box, arithmetic);
    } catch (const InputError&) {
      continue;
    }
    ++enclosed;
    for (int trial = 0; trial < 40; ++trial) {
      Vector t{{random.uniform(-1, 1), random.uniform(-1, 1)}};
      if (trial < 12) t = (1 - 1e-12) * t.cwiseSign();
      const Vector point = middle + t.cwiseProduct(half);
      const double value = evaluate(formula, {point(0), point(1)}, PointArithmetic{});
      // The point and its value are rounded too.
      const double rounding = 1e-12 * (std::abs(value) + model.slopes.lpNorm<1>());
      ASSERT_LE(std::abs(value - model.value - model.slopes.dot(t)), model.radius + rounding)
          << formula.text << ", seed " << seed;
      ASSERT_TRUE(model.low <= value + rounding && value - rounding <= model.high) << formula.text;
    }
  }
  EXPECT_GT(enclosed, 2'000);
}

TEST(Taylor, ItsRemainderFallsWithTheSquareOfTheBox) {
  const TaylorArithmetic arithmetic{1};
  const Formula formula = parse_formula("sin(p) / p + sqrt(p) * exp(-p) - p^3", {"p"});
  const auto radius = [&](double half) {
    return evaluate(formula, {arithmetic.variable(0, 1 - half, 1 + half)}, arithmetic).radius;
  };
  EXPECT_NEAR(radius(1e-2) / radius(1e-3), 100, 5);
}

}  // namespace
}  // namespace setcbf::internal
