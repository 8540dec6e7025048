// Limits on outputs, and inputs that are constants.
#include "setcbf/setcbf.hpp"
#include "support/designs.hpp"
#include "support/withstands.hpp"

namespace setcbf::test {
namespace {

TEST(Outputs, HoldForTheStateAndItsInputUnderAnyS) {
  for (const Method method : {Method::automatic, Method::implicit}) {
    Problem problem = known("terminal_voltage");
    problem.safe_set.method = method;
    const Design safe = design(problem);
    Filter filter(safe);
    EXPECT_NEAR(filter.barrier(vector_of({1.5})), 0, 1e-3);
    EXPECT_NEAR(filter.barrier(vector_of({-3})), 0, 1e-3);
    for (const double s : {1.0, 0.1}) {
      const Result& result = filter(vector_of({0.8}), vector_of({1}), s);
      EXPECT_NEAR(result.u(0), 0.4, 1e-8);
      EXPECT_LE(0.8 + 0.5 * result.u(0), 1);
      EXPECT_EQ(result.status, Status::modified);
    }
    expect_to_withstand(safe, problem);
  }
}

TEST(Outputs, GiveWayAsLittleAsTheyCanOutsideTheSet) {
  Filter filter(design(known("terminal_voltage")));
  const Result& result = filter(vector_of({2}), vector_of({1}), 0.01);
  EXPECT_EQ(result.status, Status::best_effort);
  EXPECT_LT(result.h, 0);
  EXPECT_NEAR(result.u(0), -1, 1e-6);
}

Problem cart_with_a_force_sensor() {
  return parse_problem(R"(
system:
  A: [[1, 0.2], [0, 1]]
  B: [[0.02, 0], [0.2, 0.1]]
  C: [[1, 0], [0, 1], [0.5, 0.3], [0, 0]]
  D: [[0, 0], [0, 0], [0.6, -0.3], [1, 1]]
  outputs: [position, speed, force, total]
constraints:
  output: {lower: [-2, -1, -0.8, -1.5], upper: [2, 1, 0.8, 1.5]}
  input: {lower: -1, upper: 1}
)");
}

TEST(Outputs, HoldUnderEachMethodAndWithADelayOrARate) {
  for (const Method method : {Method::maximal, Method::implicit, Method::mpc, Method::zonotope}) {
    for (const int memory : {0, 1, 2}) {
      SCOPED_TRACE(testing::Message() << static_cast<int>(method) << ", memory " << memory);
      if (memory > 0 && (kSanitized || method == Method::zonotope)) continue;
      Problem problem = cart_with_a_force_sensor();
      problem.safe_set.method = method;
      problem.safe_set.max_facets = 200;
      problem.system.input_delay = memory == 1 ? 1 : 0;
      if (memory == 2) problem.constraints.input_rate = Region::box(-0.6, 0.6);
      const Design safe = design(problem);
      EXPECT_EQ(has_note(safe, "was split"),
                memory != 1 && (method == Method::mpc || method == Method::zonotope));
      expect_to_withstand(safe, problem, 1'000);
    }
  }
}

TEST(Outputs, HoldInAnExplicitLawAndInCompiledCode) {
  const Problem problem = known("terminal_voltage");
  const Design online = design(problem);
  for (const Design& safe : {online, make_explicit(online)}) {
    const auto backend = compiled(safe, Precision::float32);
    Attack attack(safe, *backend);
    attack.use_plant(problem);
    attack.from_rest(3'000, 1);
    EXPECT_EQ(attack.outcome().violations, 0);
    EXPECT_GT(attack.outcome().count(Status::modified), 0);
  }
}

TEST(Outputs, AreJudgedInASimulation) {
  Problem problem = known("terminal_voltage");
  problem.simulation.requests = Requests::constant;
  problem.simulation.u_des = Matrix::Ones(1, 1);
  const Simulation simulation = simulate(design(problem), problem.simulation);
  EXPECT_TRUE(simulation.limits_kept());
  // Unfiltered, x = 1 - 0.9^k passes 0.5 at step 7.
  const Violation& first = simulation.unfiltered.value().first_violation.value();
  EXPECT_EQ(first.step, 7);
  EXPECT_EQ(first.limit, "the upper bound on voltage");
}

TEST(Outputs, NameTheKeyThatIsWrong) {
  const auto message = [](const std::string& system, const std::string& output) -> std::string {
    try {
      design(parse_problem("system: {A: 0.9, B: 1" + system + "}\nconstraints: {output: " + output +
                           "}"));
    } catch (const InputError& error) {
      return error.what();
    }
    return "no error";
  };
  const auto expect = [&](const char* system, const char* output, const char* part) {
    EXPECT_NE(message(system, output).find(part), std::string::npos) << message(system, output);
  };
  expect("", "{upper: 1}", "constraints.output: needs system.C");
  expect(", C: [[1, 2]]", "{upper: 1}", "system.C");
  expect(", C: 1, D: [[1, 2]]", "{upper: 1}", "system.D");
  expect(", C: [[1], [2]], outputs: [a, a]", "{upper: 1}", "names of the outputs");
  expect(", C: [[1], [2]]", "{upper: [1, 2, 3]}", "constraints.output.upper");
  expect(", C: 0", "{upper: -1}", "is empty");
}

TEST(ConstantInput, IsReturnedWhateverIsAskedAndCostsNoSize) {
  Problem problem = problem_at("tests/data/faults/constant_input.yaml");
  Problem by_offset = problem;
  by_offset.system.offset = 9.81 * problem.system.B.col(1);
  by_offset.system.B = problem.system.B.leftCols(1);
  by_offset.constraints.input = Region::box(0, 50);
  EXPECT_NEAR(design(problem).summary().volume.value(), design(by_offset).summary().volume.value(),
              0.05);

  for (const Method method : {Method::automatic, Method::implicit, Method::zonotope}) {
    problem.safe_set.method = method;
    const Design safe = design(problem);
    Filter filter(safe);
    EXPECT_EQ(filter(Vector::Zero(2), vector_of({29, 9.81})).status, Status::passed);
    EXPECT_EQ(filter(Vector::Zero(2), vector_of({29, -5})).u, vector_of({29, 9.81}));
    Vector u = vector_of({29, 0});
    double h = 0;
    on_runtime(safe, Precision::float32)
        ->step(safe.summary().x_eq.data(), u.data(), 1, u.data(), &h);
    EXPECT_EQ(u(1), 9.81F);
    expect_to_withstand(safe, problem);
  }
}

// The rate row is |change of u1| <= 0.1 in truth. A change of the constant would widen it.
TEST(ConstantInput, LendsNoRateAndMovesNoRememberedInput) {
  Problem problem = parse_problem(R"(
system: {time: continuous, dt: 0.2, A: [[0, 1], [0, 0]], B: [[0, 0], [1, 1]]}
constraints:
  state: {lower: -1, upper: 1}
  input: {lower: [-1, 0], upper: [1, 0]}
  input_rate: {lower: -1, upper: 1, H: [[1, -1], [-1, 1]], h: [0.1, 0.1]}
)");
  for (const int delay : {0, 2}) {
    for (const Method method : {Method::automatic, Method::implicit}) {
      problem.system.input_delay = delay;
      problem.safe_set.method = method;
      const Design safe = design(problem);
      EXPECT_TRUE(internal::model_of(safe).plant.B.col(1).isZero(0));
      expect_to_withstand(safe, problem);
    }
  }
}

}  // namespace
}  // namespace setcbf::test
