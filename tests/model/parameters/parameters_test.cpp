#include "model/parameters/parameters.hpp"

#include <gtest/gtest.h>

#include <functional>

#include "base/limits.hpp"
#include "model/model.hpp"
#include "support/files.hpp"

namespace setcbf::internal {
namespace {

/// As a program would fill it in, with no values in the places of its expressions.
Problem problem_with_parameters() {
  Problem problem;
  problem.system.A = Matrix::Zero(2, 2);
  problem.system.B = Matrix::Ones(2, 1);
  problem.constraints.state.discs = {{"x1", "x2", 1, 8}};
  problem.constraints.input = Region::box(-1, 1);
  problem.parameters = {{"twice", "2 * speed / k"},
                        {"load", "", Vector{{1, 3}}},
                        {"speed", "", Vector{{0, 8}}, true, 0.5},
                        {"k", "4"}};
  problem.expressions = {{"system.A", 0, 1, "twice"},
                         {"system.B", 1, 0, "1 / k"},
                         {"constraints.state.discs", 0, 0, "load"}};
  return problem;
}

void expect_parameter_error(const std::function<void(Problem&)>& change,
                            std::initializer_list<std::string_view> parts) {
  Problem problem = problem_with_parameters();
  change(problem);
  test::expect_input_error([&] { validate(problem); }, parts);
}

TEST(Parameters, APointHasTheMeasuredOnesFirst) {
  const Parameters parameters(problem_with_parameters());
  EXPECT_EQ(parameters.measured(), 1);
  EXPECT_EQ(parameters.names(0, 2), (std::vector<std::string>{"speed", "load"}));
  EXPECT_EQ(parameters.lower(), (Vector{{0, 1}}));
  EXPECT_EQ(parameters.upper(), (Vector{{8, 3}}));
  EXPECT_EQ(parameters.evaluate(std::vector<double>{6, 1.5}, PointArithmetic{}),
            (std::vector<double>{3, 0.25, 1.5}));
}

TEST(Parameters, AProblemAtAPointIsPlain) {
  Problem problem = problem_with_parameters();
  problem.simulation.x0 = Vector{{0.1, 0.2, 5}};
  problem.simulation.parameters = {{"load", Motion::random}};
  const Problem plain = problem_at(problem, Vector{{6, 1.5}});
  EXPECT_EQ(plain.system.A, (Matrix{{0, 3}, {0, 0}}));
  EXPECT_EQ(plain.system.B(1, 0), 0.25);
  EXPECT_EQ(plain.constraints.state.discs[0].radius, 1.5);
  EXPECT_TRUE(plain.parameters.empty() && plain.expressions.empty());
  EXPECT_NO_THROW(validate(plain));
}

TEST(Parameters, OnlyWhatVariesOutlastsTheMiddleValues) {
  Problem problem = problem_with_parameters();
  const Problem middle = with_middle_values(problem);
  EXPECT_EQ(middle.system.A(0, 1), 2);
  EXPECT_EQ(middle.system.B(1, 0), 0.25);
  EXPECT_EQ(middle.expressions.size(), 2);

  problem.parameters[1] = {"load", "2"};
  problem.parameters[2] = {"speed", "load"};
  const Problem fixed = with_middle_values(problem);
  EXPECT_EQ(fixed.system.A(0, 1), 1);
  EXPECT_TRUE(fixed.parameters.empty() && fixed.expressions.empty());
}

TEST(Parameters, ACircleIsListed) {
  expect_parameter_error([](Problem& p) { p.parameters[3].value = "1 + twice"; },
                         {"parameters.twice", "twice -> k -> twice"});
  expect_parameter_error([](Problem& p) { p.parameters[3].value = "k"; }, {"circle: k -> k"});
}

TEST(Parameters, NamesAreUnambiguous) {
  const auto refuse = [](const char* name, const char* rule) {
    expect_parameter_error([&](Problem& p) { p.parameters.push_back({name, "1"}); }, {rule});
  };
  for (const char* name : {"pi", "sqrt", "inf", "NaN", "Auto", "random", "sweep", "true"})
    refuse(name, "has a meaning already");
  for (const char* name : {"", "2a", "a b", "a.b", "\u03C9"}) refuse(name, "is no name");
  refuse("load", "defined twice");
  expect_parameter_error([](Problem& p) { p.system.inputs = {"speed"}; }, {"the input 'speed'"});
  expect_parameter_error([](Problem& p) { p.parameters[2].name = "x2"; }, {"the state 'x2'"});
}

TEST(Parameters, RangesAndRatesAreChecked) {
  const auto refuse = [](const Parameter& load, std::initializer_list<std::string_view> parts) {
    expect_parameter_error([&](Problem& p) { p.parameters[1] = load; }, parts);
  };
  refuse({"load"}, {"parameters.load", "needs a value or a range"});
  refuse({"load", "1", Vector{{1, 2}}}, {"a value and a range"});
  refuse({"load", "1", {}, true}, {"load.measured: needs a range"});
  refuse({"load", "1", {}, false, 1}, {"load.rate: needs a range"});
  refuse({"load", "", Vector{{1, 2, 3}}}, {"load.range", "3 numbers"});
  refuse({"load", "", Vector{{2, 1}}}, {"[2, 1]", "least value must come first"});
  refuse({"load", "", Vector{{1, kInfinity}}}, {"load.range", "finite"});
  refuse({"load", "", Vector{{-1e308, 1e308}}}, {"width"});
  for (const double rate : {-1.0, kInfinity, std::nan("")})
    refuse({"load", "", Vector{{1, 2}}, false, rate}, {"load.rate", "at least 0"});
}

TEST(Parameters, CountsHaveLimits) {
  const auto refuse = [](int count, Parameter one, const char* rule) {
    expect_parameter_error(
        [&](Problem& p) {
          for (int k = 0; k < count; ++k) {
            one.name = "p" + std::to_string(k);
            p.parameters.push_back(one);
          }
        },
        {rule});
  };
  refuse(limits::kParameters, {"", "1"}, "limit is 500");
  refuse(limits::kRangedParameters - 1, {"", "", Vector{{0, 1}}}, "17 with a range");
  refuse(limits::kMeasuredParameters, {"", "", Vector{{0, 1}}, true}, "5 that are measured");
}

TEST(Parameters, AnExpressionNeedsAPlaceOfItsOwn) {
  const auto refuse = [](const Expression& more, const char* rule) {
    expect_parameter_error([&](Problem& p) { p.expressions.push_back(more); }, {rule});
  };
  for (const char* key : {"", "system.dt", "disturbance.lower", "constraints.", "constraints.state",
                          "constraints.state.sides", "constraints.a.state.lower"})
    refuse({key, 0, 0, "1"}, "no key that may vary");
  for (const Expression& outside : std::vector<Expression>{{"system.A", -1, 0, "1"},
                                                           {"system.A", 0, 2, "1"},
                                                           {"system.E", 0, 0, "1"},
                                                           {"constraints.input.lower", 0, 1, "1"},
                                                           {"constraints.state.discs", 1, 0, "1"},
                                                           {"constraints.output.h", 0, 0, "1"}})
    refuse(outside, "has no row");
  refuse({"system.A", 0, 1, "1"}, "two expressions");
  refuse({"system.A", 0, 0, "1 +"}, "system.A: at the end");
  refuse({"system.A", 0, 0, "1 / (k - 4)"}, "divides by 0");
}

TEST(Parameters, AnErrorAtAPointNamesItsValues) {
  Problem problem = problem_with_parameters();
  problem.expressions[0].text = "1 / twice";
  test::expect_input_error(
      [&] {
        problem_at(problem, Vector{{0, 2}});
      },
      {"system.A", "divides by 0, with speed = 0 in its range [0, 8]"});
}

}  // namespace
}  // namespace setcbf::internal
