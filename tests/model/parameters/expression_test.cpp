#include "model/parameters/expression.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/limits.hpp"
#include "base/random.hpp"
#include "support/files.hpp"

namespace setcbf::internal {
namespace {

double expression_value(const std::string& text) {
  return evaluate(parse_formula(text, {"a", "mass", "_b2"}), std::vector<double>{3, 0.5, -2},
                  PointArithmetic{});
}

void expect_expression_error(const std::string& text,
                             std::initializer_list<std::string_view> parts) {
  test::expect_input_error([&] { expression_value(text); }, parts);
}

TEST(Expression, BindsAsInMathematics) {
  const std::vector<std::pair<const char*, double>> cases = {
      {"1 + 2 * 3", 7}, {"(1 + 2) * 3", 9},   {"8 / 4 / 2", 1},   {"8 - 4 - 2", 2},
      {"2^3^2", 512},   {"2**3**2", 512},     {"-a^2", -9},       {"(-a)^2", 9},
      {"2^-1", 0.5},    {"2^-1*4", 2},        {"2 * -a", -6},     {"--a", 3},
      {"+a", 3},        {"1 / mass", 2},      {"_b2^3", -8},      {"1.5e1+.5", 15.5},
      {"1e-1*10", 1},   {"sqrt (a^2+16)", 5}, {"cos(pi)", -1},    {"exp(0) + sin(0)", 1},
      {"tan(0)", 0},    {" \ta\n* 2 ", 6},    {"1 \u2212 a", -2}, {"1\u00A0+\u00A02", 3}};
  for (const auto& [text, value] : cases) EXPECT_EQ(expression_value(text), value) << text;
}

TEST(Expression, AnErrorNamesThePlaceAndTheRule) {
  expect_expression_error("2 / mas", {"character 5 of '2 / mas'", "did you mean 'mass'?"});
  expect_expression_error("\u2212 speed", {"character 3", "the parameters are a, mass, _b2"});
  expect_expression_error("sqr(2)", {"unknown function 'sqr'", "did you mean 'sqrt'?"});
  expect_expression_error("1 + abs(2)", {"character 5", "sqrt, exp, sin, cos, tan"});
  expect_expression_error("sin 2", {"sin needs brackets"});
  expect_expression_error("2 * (a + (1)", {"character 5", "never closed"});
  expect_expression_error("(a))", {"character 4", "closes none"});
  for (const char* text : {"2a", "2 a", "2(a)", "a(2)", "(a)(a)"})
    expect_expression_error(text, {"operator such as * is missing"});
  expect_expression_error("a *", {"at the end", "is missing"});
  expect_expression_error("", {"is missing"});
  expect_expression_error("a * / 2", {"character 5", "not '/'"});
  expect_expression_error("0,5 * a", {"character 2", "decimal point"});
  expect_expression_error("a \u00D7 2", {"'\u00D7' is no operator"});
  expect_expression_error("a + \xFF", {"'\\xFF'"});
  expect_expression_error("2 * 1e999", {"character 5", "range of a double"});
}

TEST(Expression, AnOperationWithoutAValueIsAnError) {
  expect_expression_error("1 + 1 / (a - 3)", {"character 7", "divides by 0"});
  expect_expression_error("0^-1", {"divides by 0"});
  expect_expression_error("sqrt(_b2)", {"character 1", "negative"});
  expect_expression_error("_b2^mass", {"character 4", "not whole"});
  for (const char* text : {"1 / exp(1000)", "1e308 + 1e308", "1e200 * 1e200", "10^400"})
    expect_expression_error(text, {"overflows"});
}

TEST(Expression, LengthAndDepthHaveLimits) {
  const auto nested = [](int depth) {
    return std::string(depth, '(') + "a" + std::string(depth, ')');
  };
  EXPECT_EQ(expression_value(nested(limits::kExpressionDepth)), 3);
  expect_expression_error(nested(limits::kExpressionDepth + 1), {"limit of 50"});
  expect_expression_error(std::string(900, '-') + "1", {"limit of 50"});
  std::string sum = "10";
  while (sum.size() < limits::kExpressionLength) sum += "+1";
  EXPECT_EQ(expression_value(sum), 509);
  expect_expression_error(sum + "0", {"1001 bytes", "limit is 1000"});
}

/// A random tree, which is evaluated as it is built and written with the fewest brackets.
struct RandomTree {
  std::string text;
  double value;  ///< NaN where any part has no finite value.
  int binding;   ///< Sum 0, product 1, sign 2, power 3, atom 4.

  std::string within(int least) const { return binding >= least ? text : "(" + text + ")"; }
};

RandomTree random_tree(Random& random, int depth) {
  const int kind = depth == 0 ? random.below(2) : random.below(13);
  if (kind == 0) return random.below(2) == 0 ? RandomTree{"a", 3, 4} : RandomTree{"_b2", -2, 4};
  if (kind == 1) {
    const double number = random.below(2) == 0 ? random.below(4) : random.uniform(0, 3);
    return {fmt::format("{}", number), number, 4};
  }
  const RandomTree a = random_tree(random, depth - 1);
  const RandomTree b = kind <= 6 ? random_tree(random, depth - 1) : a;
  const std::string gap(random.below(2), ' ');
  const auto joined = [&](const char* sign, double value, int binding) -> RandomTree {
    const bool power = binding == 3;
    return {a.within(power ? 4 : binding) + gap + sign + gap + b.within(power ? 2 : binding + 1),
            value, binding};
  };
  const auto called = [&](const char* name, double value) -> RandomTree {
    return {fmt::format("{}({})", name, a.text), value, 4};
  };
  const std::array<RandomTree, 11> trees = {
      joined("+", a.value + b.value, 0),
      joined("-", a.value - b.value, 0),
      joined("*", a.value * b.value, 1),
      joined("/", b.value == 0 ? NAN : a.value / b.value, 1),
      joined(random.below(2) == 0 ? "^" : "**", std::pow(a.value, b.value), 3),
      RandomTree{"-" + a.within(2), -a.value, 2},
      called("sqrt", std::sqrt(a.value)),
      called("exp", std::exp(a.value)),
      called("sin", std::sin(a.value)),
      called("cos", std::cos(a.value)),
      called("tan", std::tan(a.value))};
  RandomTree tree = trees.at(kind - 2);
  if (!std::isfinite(tree.value) || std::isnan(a.value) || std::isnan(b.value)) tree.value = NAN;
  return tree;
}

TEST(Expression, AgreesWithRandomTreesToTheLastBit) {
  Random random(17);
  int undefined = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    const RandomTree tree = random_tree(random, 1 + trial % 5);
    if (std::isnan(tree.value)) {
      ++undefined;
      EXPECT_THROW(expression_value(tree.text), InputError) << tree.text;
    } else {
      EXPECT_EQ(expression_value(tree.text), tree.value) << tree.text;
    }
  }
  EXPECT_GT(undefined, 100);
  EXPECT_LT(undefined, 2500);
}

}  // namespace
}  // namespace setcbf::internal
