#include <fmt/core.h>
#include <gtest/gtest.h>

#include "reader/matrices.hpp"
#include "setcbf/problem.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {
namespace {

using test::expect_input_error;

/// `p` is 2 at its middle.
Problem with_parameters(const std::string& system, const std::string& rest = "",
                        const std::string& state = "lower: -1, upper: 1",
                        const std::filesystem::path& folder = ".") {
  return parse_problem(fmt::format("parameters:\n"
                                   "  q: p / k\n"
                                   "  p: {{range: [k / 4, k - 1], measured: true, rate: 1 / k}}\n"
                                   "  k: 4\n"
                                   "system: {{{}}}\n"
                                   "constraints:\n"
                                   "  state: {{{}}}\n"
                                   "  input: {{lower: -k, upper: k}}\n{}",
                                   system, state, rest),
                       folder);
}

std::string places_of(const Problem& problem) {
  std::string text;
  for (const Expression& one : problem.expressions)
    text += fmt::format("{}({},{})={};", one.key, one.row, one.column, one.text);
  return text;
}

TEST(ParameterReader, DefinitionsComeInAnyOrder) {
  const Problem problem = with_parameters("A: q, B: 1");
  ASSERT_EQ(problem.parameters.size(), 3);
  EXPECT_EQ(problem.parameters[0].value, "p / k");
  EXPECT_EQ(problem.parameters[1].range, (Vector{{1, 3}}));
  EXPECT_EQ(problem.parameters[1].rate, 0.25);
  EXPECT_TRUE(problem.parameters[1].measured);
  EXPECT_EQ(problem.system.A(0, 0), 0.5);
  EXPECT_EQ(places_of(problem), "system.A(0,0)=q;");
}

TEST(ParameterReader, EveryFormOfAMatrixPutsAnExpressionInItsPlace) {
  for (const char* A : {"[[1, p], [0, k - 3]]", "[[1,p],[0,k-3]]", "[1 p; 0 (k -3)]",
                        "'[1, p; 0, k/4]'", "\"[1 0; p k / 4]'\""}) {
    for (const char* B : {"[0, -q]", "[[0], [-q]]", "[0 -q]", "[0; -q]", "\"[0 -q]'\""}) {
      const Problem problem = with_parameters(fmt::format("A: {}, B: {}", A, B));
      EXPECT_TRUE(same_matrix(problem.system.A, Matrix{{1, 2}, {0, 1}})) << A;
      EXPECT_TRUE(same_matrix(problem.system.B, Matrix{{0}, {-0.5}})) << B;
      EXPECT_EQ(places_of(problem), "system.A(0,1)=p;system.B(1,0)=-q;") << A << B;
    }
  }
}

TEST(ParameterReader, LimitsMayVary) {
  const Problem problem = with_parameters(
      "A: [[0, 0], [0, 0]], B: [1, 1], offset: [[0, q / 9]]", "",
      "lower: -p, upper: [k, p], H: [1, q], h: p, discs: [{of: [x1, x2], radius: k, sides: 2 * k}, "
      "{of: [x1, x2], radius: 2 * p, sides: 5}]");
  EXPECT_EQ(places_of(problem),
            "system.offset(1,0)=q / 9;constraints.state.lower(0,0)=-p;"
            "constraints.state.upper(1,0)=p;constraints.state.H(0,1)=q;constraints.state.h(0,0)=p;"
            "constraints.state.discs(1,0)=2 * p;");
  EXPECT_EQ(problem.constraints.state.discs[0].sides, 8);
  EXPECT_EQ(problem.constraints.state.discs[1].radius, 4);
}

TEST(ParameterReader, ConstantsGoWhereverANumberDoes) {
  const Problem problem =
      with_parameters("A: 0.5, B: 1, dt: 1 / k, input_delay: k / 2",
                      "safe_set: {contraction: 1 - 1 / k}\n"
                      "filter: {s: 1/k, shrink: 2/k, alpha: {power: sqrt(k)}, weights: k}\n"
                      "simulation: {steps: 10^k, seed: k, u_des: -k/8, x0: [1 / k, k / 2]}");
  EXPECT_EQ(problem.system.dt, 0.25);
  EXPECT_EQ(problem.system.input_delay, 2);
  EXPECT_EQ(problem.safe_set.contraction, 0.75);
  EXPECT_EQ(problem.filter.s, 0.25);
  EXPECT_EQ(problem.filter.shrink, 0.5);
  EXPECT_EQ(problem.filter.power, 2);
  EXPECT_EQ(problem.simulation.steps, 10'000);
  EXPECT_EQ(problem.simulation.seed, 4);
  EXPECT_EQ(problem.simulation.requests, Requests::constant);
  EXPECT_EQ(problem.simulation.u_des(0, 0), -0.5);
  EXPECT_EQ(problem.simulation.x0, (Vector{{0.25, 2}}));
  EXPECT_TRUE(problem.expressions.empty());
}

TEST(ParameterReader, ARangeMayActOnThePlantAndItsLimitsOnly) {
  expect_input_error([] { with_parameters("A: 1, B: 1, dt: q"); },
                     {"line 5: system.dt: 'q' varies with the range of p"});
  for (const char* rest :
       {"disturbance: {lower: -q, upper: 1}", "disturbance: {lower: [-1 * q], upper: 1}",
        "measurement_error: {discs: {of: [a, b], radius: p, sides: 4}}", "filter: {shrink: q}",
        "equilibrium: {x: '[q]'}", "simulation: {u_des: p}", "simulation: {parameters: {p: q}}"})
    expect_input_error([&] { with_parameters("A: 1, B: 1", rest); },
                       {"line 9", "must be a constant"});
  expect_input_error(
      [] { with_parameters("A: 1, B: 1", "", "discs: {of: [a, b], radius: 1, sides: p}"); },
      {"discs.sides", "must be a constant"});
}

TEST(ParameterReader, MistakesAreNamedWithTheirLines) {
  const auto refuse = [](const std::string& section,
                         std::initializer_list<std::string_view> parts) {
    expect_input_error([&] { parse_problem("name: a\nparameters:\n  a: 1\n  " + section); }, parts);
  };
  refuse("b: 2 * c", {":4: parameters.b", "character 5", "unknown name 'c'"});
  refuse("b: 0,5", {"line 4: parameters.b", "decimal point"});
  refuse("b: .inf", {"line 4", "must be finite"});
  refuse("b: [1, 2]", {"line 4", "{range: [least, greatest]}"});
  refuse("b:", {"parameters.b: has no value"});
  refuse("b c: 1", {"line 4", "'b c' is no name"});
  refuse("b: {measured: true}", {"parameters.b.range: is required"});
  refuse("b: {range: [1, 2], rat: 1}", {"did you mean 'rate'?"});
  refuse("b: {range: [2, a]}", {":4: parameters.b.range: is [2, 1]"});
  refuse("b: {range: [0, b]}", {"parameters.b.range", "must be a constant"});
  refuse("b: {range: [-a, a]}\n  c: 1 / b", {":5: parameters.c", "b = 0 in its range [-1, 1]"});
  expect_input_error([] { with_parameters("A: 1, B: 1, input_delay: 1 / k"); }, {"whole number"});
  expect_input_error([] { with_parameters("A: 1, B: 1", "simulation: {u_des: 2 * kk}"); },
                     {"did you mean 'k'?"});
  expect_input_error([] { with_parameters("A: A.csv, B: 1"); }, {"{file: A.csv}"});
}

TEST(ParameterReader, ReadsEachKindOfCourse) {
  const test::ScratchFolder folder;
  test::put_bytes(folder / "drive.csv", "t;p\n0;1,5\n1;1,75\n");
  const auto course = [&](const std::string& text) {
    return with_parameters("A: q, B: 1", "simulation: {parameters: {p: " + text + "}}",
                           "lower: -1, upper: 1", folder.path())
        .simulation.parameters.at(0);
  };
  EXPECT_EQ(course("sweep").motion, Motion::sweep);
  EXPECT_EQ(course("Random").motion, Motion::random);
  EXPECT_EQ(course("extremes").motion, Motion::extremes);
  EXPECT_EQ(course("k / 2").values, Vector::Constant(1, 2));
  for (const char* text : {"[1.5, 7 / k]", "[[1.5, 1.75]]", "drive.csv", "{file: drive.csv}"}) {
    EXPECT_EQ(course(text).motion, Motion::given) << text;
    EXPECT_TRUE(same_matrix(course(text).values, Vector{{1.5, 1.75}})) << text;
  }
  expect_input_error([&] { course("extreme"); }, {"did you mean 'extremes'?"});
  expect_input_error([&] { course("[1, 2]"); }, {":9: simulation.parameters.p", "rate"});
  expect_input_error([&] { course("[[1, 1], [1, 1]]"); }, {"2 by 2"});
  expect_input_error([&] { course("absent.csv"); }, {"absent.csv"});
}

TEST(ParameterReader, AFileWhoseNameIsAnExpressionIsStillRead) {
  const test::ScratchFolder folder;
  test::put_bytes(folder / "2024-10", "u1\n0.5\n0.25\n");
  const Problem problem = with_parameters("A: q, B: 1", "simulation: {u_des: 2024-10}",
                                          "lower: -1, upper: 1", folder.path());
  EXPECT_TRUE(same_matrix(problem.simulation.u_des, Vector{{0.5, 0.25}}));
}

}  // namespace
}  // namespace setcbf::internal
