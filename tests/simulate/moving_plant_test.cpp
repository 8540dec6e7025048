// Closed loops of plants with parameters, against their recursions in closed form.
#include <gtest/gtest.h>

#include <cmath>

#include "setcbf/simulate.hpp"

namespace setcbf {
namespace {

Simulation simulation_of_text(const std::string& problem) {
  return simulate(design(parse_problem(problem)));
}

Outcome without_filter(const Simulation& simulation) {
  return simulation.unfiltered.value_or(Outcome());
}

TEST(MovingPlant, ADiscretePlantTakesTheValuesOfEachSample) {
  const Simulation simulation = simulation_of_text(R"(
parameters: {a: {range: [0.5, 1.2], rate: 0.1}, b: {range: [0.9, 1.1]}}
system: {A: a, B: b, offset: a / 100}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -1, upper: 1}}
simulation: {u_des: 0.8, steps: 60, parameters: {b: random}}
)");
  EXPECT_TRUE(simulation.limits_kept());
  EXPECT_GT(without_filter(simulation).state_violations, 0);
  const Trace& trace = simulation.filtered[0].trace;
  ASSERT_EQ(trace.parameters.cols(), 2);
  EXPECT_EQ(trace.parameters, without_filter(simulation).trace.parameters);
  for (int k = 0; k + 1 < 60; ++k) {
    const double a = trace.parameters(k, 0);
    const double b = trace.parameters(k, 1);
    EXPECT_NEAR(trace.x(k + 1, 0), a * trace.x(k, 0) + b * trace.u(k, 0) + a / 100, 1e-14) << k;
  }
}

TEST(MovingPlant, AContinuousPlantTakesTheMeanOfAParameterWithARate) {
  const Simulation simulation = simulation_of_text(R"(
parameters: {a: {range: [1, 2], rate: 0.25}, b: {range: [1, 2]}}
system: {time: continuous, dt: 0.1, A: -a, B: b}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -2, upper: 2}, between_samples: true}
simulation: {u_des: 2, steps: 40, parameters: {b: extremes}}
)");
  EXPECT_TRUE(simulation.limits_kept());
  const Trace& trace = simulation.filtered[0].trace;
  for (int k = 0; k + 1 < 40; ++k) {
    const double a = (trace.parameters(k, 0) + trace.parameters(k + 1, 0)) / 2;
    const double rest = trace.parameters(k, 1) * trace.u(k, 0) / a;
    const auto after = [&](double t) { return rest + (trace.x(k, 0) - rest) * std::exp(-a * t); };
    EXPECT_NEAR(trace.x(k + 1, 0), after(0.1), 1e-13) << k;
    EXPECT_NEAR(trace.course(k, 3), after(0.05), 1e-13) << k;
  }
}

TEST(MovingPlant, TheWorstDisturbanceActsThroughTheEOfItsSample) {
  const Simulation simulation = simulation_of_text(R"(
parameters: {e: {range: [0.1, 0.3]}}
system: {A: 0.9, B: 1, E: e}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -1, upper: 1}}
disturbance: {lower: 0.5, upper: 1}
filter: {s: 1}
simulation: {u_des: 1, steps: 40, disturbance: worst_case, parameters: {e: random}}
)");
  EXPECT_TRUE(simulation.limits_kept());
  const Trace& trace = simulation.filtered[0].trace;
  for (int k = 0; k + 1 < 40; ++k) {
    const double w = trace.x(k + 1, 0) - 0.9 * trace.x(k, 0) - trace.u(k, 0);
    EXPECT_NEAR(w, trace.parameters(k, 0), 1e-14) << k;
  }
}

TEST(MovingLimits, StatesAndInputsAreJudgedAtTheValuesOfTheirSample) {
  const Simulation simulation = simulation_of_text(R"(
parameters: {top: {range: [1, 3]}, most: {range: [1, 2]}}
system: {A: 0, B: 1}
constraints: {state: {lower: -3, upper: top}, input: {lower: -1, upper: most}}
simulation: {u_des: 2, parameters: {top: [3, 3, 1.5, 1.5, 1], most: [2, 2, 1.5, 1, 2]}}
)");
  EXPECT_TRUE(simulation.limits_kept());
  const Outcome free = without_filter(simulation);
  ASSERT_EQ(free.steps, 5);
  EXPECT_EQ(free.trace.u, (Matrix{{2}, {2}, {1.5}, {1}, {2}}));
  EXPECT_EQ(free.input_violations, 2);
  // x is 0, 2, 2, 1.5, 1 and 2.
  EXPECT_EQ(free.state_violations, 2);
  EXPECT_EQ(free.first_violation.value_or(Violation()).step, 2);
}

TEST(MovingLimits, ALimitWithARateMovesBetweenTheSamples) {
  // The state rises as fast as its limit, 0.05 below it, and so passes the limit's earlier value.
  const std::string problem = R"(
parameters: {top: {range: [1, 2], rate: 0.25}}
system: {time: continuous, dt: 1, A: 0, B: 1}
constraints: {state: {lower: -1, upper: top}, input: {lower: -1, upper: 1}, between_samples: true}
simulation: {x0: 0.95, steps: 4, u_des: )";
  EXPECT_EQ(without_filter(simulation_of_text(problem + "0.25}")).state_violations, 0);
  EXPECT_EQ(without_filter(simulation_of_text(problem + "0.5}")).state_violations, 4);
}

TEST(MeasuredParameters, EachRunStartsAtRestForItsFirstValues) {
  const Design drifting = design(parse_problem(R"(
parameters: {push: {range: [-0.8, 0.8], measured: true, rate: 0.01}}
system: {A: 1, B: 1, offset: push, input_delay: 1}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -1, upper: 1}}
disturbance: {lower: -0.01, upper: 0.01}
simulation: {u_des: adversarial, disturbance: worst_case, runs: 8, parameters: {push: extremes}}
)"));
  const Simulation simulation = simulate(drifting);
  EXPECT_TRUE(simulation.limits_kept());
  EXPECT_GE(simulation.filtered[0].least_h, -1e-9);
  EXPECT_GT(without_filter(simulation).state_violations, 0);
  ASSERT_EQ(simulation.options.x0.size(), 2);
  EXPECT_EQ(std::abs(simulation.options.x0(1)), 0.8);
  EXPECT_EQ(to_text(simulation).find("outside the invariant set"), std::string::npos);

  SimulationOptions options = drifting.problem().simulation;
  options.x0 = Vector{{0.125, 0.25}};
  const Trace trace = simulate(drifting, options).filtered[0].trace;
  EXPECT_EQ(trace.x(0, 0), 0.125);
  EXPECT_EQ(trace.parameters(0, 0), 0.25);
}

}  // namespace
}  // namespace setcbf
