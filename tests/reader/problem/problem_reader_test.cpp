#include <gtest/gtest.h>

#include <cmath>

#include "io/text/text.hpp"
#include "setcbf/problem.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"

namespace setcbf {
namespace {

const std::string kSmallProblem = R"(system:
  A: [[1, 0.1], [0, 1]]
  B: [0.005, 0.1]
constraints:
  state: {lower: -1, upper: 1}
  input: {lower: -2, upper: 2}
)";

void expect_refused(const std::string& text, std::initializer_list<std::string_view> parts) {
  const test::ScratchFolder folder;
  test::put_bytes(folder / "p.yaml", text);
  test::expect_input_error([&] { load_problem(folder / "p.yaml"); }, parts);
}

std::string small_problem_with(std::string_view from, std::string_view to) {
  return internal::replace_all(kSmallProblem, from, to);
}

TEST(ProblemReader, ReadsEverySection) {
  const Problem p = parse_problem(R"(name: all
system:
  time: continuous
  dt: 1e-3
  states: [p, v]
  inputs: [a, b]
  A: [[0, 1], [0, 0]]
  B: [[1, 0], [0, 2]]
  E: [0, 3]
  offset: [0, 0.5]
  input_delay: 2
constraints:
  state: {lower: [-1, -.inf], upper: [1, inf], H: [1, 2], h: 3}
  input: {discs: [{of: [a, b], radius: 4, sides: 8}]}
  input_rate: &small {lower: -0.1, upper: 0.1}
disturbance: {<<: *small, upper: 0.2}
equilibrium: {x: [0, 0], u: [0, -0.25]}
safe_set: {method: zonotope, size: 12, contraction: 0.9, include: [0.5, 0]}
filter: {s: 0.2, alpha: {power: 3}, shrink: auto, weights: [1, 2], robust: no, rho: 0.5,
         reuse_gauge: true}
simulation: {x0: [0.1, 0], steps: 1_000, u_des: {gain: [[1, 2], [3, 4]], reference: [0.3, 0]},
             disturbance: worst_case, noise: 0.01, runs: 3, seed: 18446744073709551615}
)");
  EXPECT_EQ(p.name, "all");
  EXPECT_EQ(p.system.time, Time::continuous);
  EXPECT_EQ(p.system.dt, 1e-3);
  EXPECT_EQ(p.system.inputs, (std::vector<std::string>{"a", "b"}));
  EXPECT_EQ(p.system.A(0, 1), 1);
  EXPECT_EQ(p.system.E.cols(), 1);
  EXPECT_EQ(p.system.offset(1), 0.5);
  EXPECT_EQ(p.system.input_delay, 2);
  EXPECT_EQ(p.constraints.state.lower(1), -INFINITY);
  EXPECT_EQ(p.constraints.state.upper(1), INFINITY);
  EXPECT_EQ(p.constraints.state.H.rows(), 1);
  EXPECT_EQ(p.constraints.input.discs.at(0).second, "b");
  EXPECT_EQ(p.constraints.input.discs.at(0).sides, 8);
  EXPECT_EQ(p.constraints.input_rate.value().upper(0), 0.1);
  EXPECT_EQ(p.disturbance.value().lower(0), -0.1);
  EXPECT_EQ(p.disturbance.value().upper(0), 0.2);
  EXPECT_EQ(p.equilibrium.value().u(1), -0.25);
  EXPECT_EQ(p.safe_set.method, Method::zonotope);
  EXPECT_EQ(p.safe_set.size, 12);
  EXPECT_EQ(p.safe_set.contraction, 0.9);
  EXPECT_EQ(p.safe_set.include.rows(), 1);
  EXPECT_EQ(p.filter.power, 3);
  EXPECT_TRUE(p.filter.auto_shrink && p.filter.reuse_gauge && !p.filter.robust);
  EXPECT_EQ(p.filter.weights.cols(), 1);
  EXPECT_EQ(p.simulation.steps, 1000);
  EXPECT_EQ(p.simulation.requests, Requests::feedback);
  EXPECT_EQ(p.simulation.gain(1, 0), 3);
  EXPECT_EQ(p.simulation.disturbance, Disturbances::worst_case);
  EXPECT_EQ(p.simulation.runs, 3);
  EXPECT_EQ(p.simulation.seed, UINT64_MAX);
  EXPECT_EQ(p.source.lines.at("constraints.state.lower"), 13);
}

TEST(ProblemReader, TakesScalarsForOneState) {
  const Problem p = parse_problem(
      "system: {A: 1.1, B: [1, 2], states: level}\n"
      "constraints: {state: {H: [1, -1], h: [2, 3]}, input: {lower: -1, upper: 1}}\n"
      "safe_set: {method: given, vertices: [-1, 1]}\nsimulation: {x0: 0.5}\nfilter:\n");
  EXPECT_EQ(p.system.B.cols(), 2);
  EXPECT_EQ(p.constraints.state.H.rows(), 2);
  EXPECT_EQ(p.safe_set.vertices.rows(), 2);
  EXPECT_EQ(p.simulation.x0(0), 0.5);
}

TEST(ProblemReader, ReadsJsonWithTabs) {
  const Problem p = parse_problem(
      "{\n\t\"system\":{\n\t\t\"A\":[[0.5]],\n\t\t\"B\":[[1]]},\n\t\"name\":\"\\u00b5 "
      "\\ud83d\\ude97\",\n"
      "\t\"constraints\":{\"state\":{\"lower\":-Infinity,\"upper\":1},\"input\":{\"lower\":-1,"
      "\"upper\":1}}\n}");
  EXPECT_EQ(p.constraints.state.lower(0), -INFINITY);
  EXPECT_EQ(p.name, "\xC2\xB5 \xF0\x9F\x9A\x97");
}

TEST(ProblemReader, ReadsEveryEncodingAndLineEnd) {
  const std::string latin = "name: \xB5-drive\n" + kSmallProblem;
  std::string little = "\xFF\xFE";
  std::string big;
  for (const char c : latin) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& text :
       {latin, little, big, "\xEF\xBB\xBF" + internal::to_utf8(latin),
        internal::replace_all(latin, "\n", "\r\n"), internal::replace_all(latin, "\n", "\r")}) {
    const Problem p = parse_problem(text);
    EXPECT_EQ(p.name, "\xC2\xB5-drive");
    EXPECT_EQ(p.source.lines.at("constraints.input"), 7);
  }
}

TEST(ProblemReader, ReadsTextThatWasPastedTogether) {
  const std::string pasted = small_problem_with(" ", "\xC2\xA0") + "name: \xC3\xA4 # 20 \xB0\n";
  EXPECT_EQ(parse_problem(pasted).name, "\xC3\xA4");
}

TEST(ProblemReader, ReadsLogsBesideTheProblemByColumnName) {
  const test::ScratchFolder folder;
  test::put_bytes(folder / "a.csv", "u1,x2,x1\n0.5,2,1\n,4,3\n");
  test::put_bytes(folder / "p.yaml", kSmallProblem +
                                         "safe_set: {method: data, trajectories: [a.csv, a.csv]}\n"
                                         "simulation: {u_des: a.csv}");
  const Problem p = load_problem(folder / "p.yaml");
  ASSERT_EQ(p.safe_set.trajectories.size(), 2U);
  EXPECT_TRUE(p.safe_set.trajectories[1] == (Matrix{{1, 2}, {3, 4}}));
  EXPECT_EQ(p.simulation.requests, Requests::log);
  EXPECT_TRUE(std::isnan(p.simulation.u_des(1, 0)));

  // With a delay the inputs are part of a trajectory, where none may be missing.
  const std::string delayed = small_problem_with("  B:", "  input_delay: 1\n  B:") +
                              "safe_set: {method: data, trajectories: a.csv}";
  test::expect_input_error([&] { parse_problem(delayed, folder.path()); },
                           {"a.csv:3: column 'u1'", "missing"});
}

TEST(ProblemReader, NamesTheFileLineAndKey) {
  const std::string& small = kSmallProblem;
  expect_refused(small_problem_with("constraints", "constriants"),
                 {"p.yaml:4: constriants", "'constraints'?"});
  expect_refused(small_problem_with("upper: 2", "uper: 2"),
                 {"p.yaml:6: constraints.input.uper", "'upper'?"});
  expect_refused(small_problem_with("  B:", "  b:"), {"system.b", "'B'?"});
  expect_refused(small_problem_with("  B: [0.005, 0.1]\n", ""),
                 {"p.yaml:1: system.B: is required"});
  expect_refused(small_problem_with("  B:", "  A:"),
                 {"p.yaml:3: system.A: duplicate key", "line 2"});
  expect_refused(small_problem_with("[0, 1]", "[0]"), {"p.yaml:2: system.A: row 2 has 1"});
  expect_refused(small_problem_with("0.005", "abc"), {"p.yaml:3: system.B", "'abc'"});
  expect_refused(small_problem_with("0.005", ".nan"), {"p.yaml:3: system.B"});
  expect_refused(small_problem_with("0.005", "0.005, 1"), {"p.yaml:3: system.B"});
  expect_refused(small_problem_with("upper: 2", "upper: "),
                 {"constraints.input.upper: has no value"});
  expect_refused(small_problem_with("upper: 2", "upper: []"),
                 {"constraints.input.upper: is empty"});
  expect_refused(small_problem_with("upper: 2", "upper: 1e999"),
                 {"constraints.input.upper", "1e999"});
  expect_refused(small_problem_with("upper: 2", "upper: 2,5"), {"p.yaml:6", "decimal point"});
  expect_refused(small_problem_with("upper: 2", "upper:2"), {"space after the colon"});
  expect_refused(small_problem_with("[0.005, 0.1]", "{file: B.csv}"),
                 {"p.yaml:3: system.B", "B.csv: cannot read"});
  expect_refused(small_problem_with("[0.005, 0.1]", "B.csv"), {"{file: B.csv}"});
  expect_refused(small_problem_with("  B:", "\tB:"), {"line 3 is indented with a tab"});
  expect_refused(small + "filter:\n  s: 0,5", {"p.yaml:8: filter.s", "decimal point"});
  expect_refused(small + "filter: {robust: maybe}", {"filter.robust: must be true or false"});
  expect_refused(small + "filter: {shrink: atuo}", {"a number or auto"});
  expect_refused(small + "safe_set: {method: maximum}", {"safe_set.method", "'maximal'?"});
  expect_refused(small + "simulation: {steps: 1.5}", {"simulation.steps", "whole"});
  expect_refused(small + "simulation: {steps: 1e30}", {"simulation.steps", "limit"});
  expect_refused(small + "simulation: {seed: -1}", {"simulation.seed"});
  expect_refused(small + "simulation: {u_des: randon}", {"simulation.u_des", "'random'?"});
  expect_refused(small + "simulation: {u_des: [1, 2]}", {"p.yaml:7: simulation.u_des"});
  expect_refused(small + "---\n" + small, {"p.yaml:8", "second YAML document"});
  expect_refused("", {"p.yaml", "empty"});
  expect_refused(",", {"p.yaml", "not valid YAML"});
  expect_refused("x1,x2\n1,2\n", {"a problem is a mapping"});
  expect_refused("a: &a [*a]", {"alias"});
  expect_refused(R"({"format": "setcbf-filter", "problem": {}})", {"this is a filter file"});
  test::expect_input_error([] { load_problem("nowhere.yaml"); }, {"nowhere.yaml: cannot read"});
  test::expect_input_error([] { load_problem("."); }, {"directory"});
}

TEST(ProblemReader, ReadsTheShippedProblems) {
  int count = 0;
  for (const char* folder : {"examples", "tests/data/known", "tests/data/cases"}) {
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(test::source_path(folder))) {
      if (entry.path().extension() != ".yaml") continue;
      EXPECT_GT(load_problem(entry.path()).system.A.rows(), 0) << entry.path();
      ++count;
    }
  }
  EXPECT_GE(count, 18);
}

}  // namespace
}  // namespace setcbf
