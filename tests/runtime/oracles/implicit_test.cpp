#include "runtime/oracles/implicit.hpp"

#include <gtest/gtest.h>

#include "base/random.hpp"
#include "filter/layout/layout.hpp"
#include "filter/set_gauge.hpp"
#include "support/build_kind.hpp"
#include "support/designs.hpp"
#include "support/lifted_gauge.hpp"

namespace setcbf::internal {
namespace {

/// Each gauge against a general solver's, and each facet against the states on the boundary so far.
void expect_exact_oracle(const Problem& problem) {
  const Design safe = design(problem);
  const SafeSet& set = record_of(safe).set;
  ASSERT_TRUE(std::holds_alternative<Implicit>(set));
  const Model& model = model_of(safe);
  SetGauge oracle(set, model);
  LiftedGauge general(lift(set, model.plant));
  Random random(3);
  std::vector<Vector> boundary;
  for (int trial = 0; trial < (test::kSanitized ? 10 : 60); ++trial) {
    const Vector y = random.direction(model.plant.states());
    const double size = std::pow(10, random.uniform(-30, 30));
    const double expected = general(y);
    EXPECT_NEAR(oracle(size * y) / size, expected, 1e-7 * (1 + expected));
    if (expected < 1e-6) continue;
    const Vector facet = oracle.facet();
    EXPECT_NEAR(facet.dot(y), expected, 1e-7 * (1 + expected));
    for (const Vector& other : boundary) EXPECT_LE(facet.dot(other), 1 + 1e-6);
    boundary.emplace_back(y / expected);
  }
  EXPECT_GE(boundary.size(), 5U);
  EXPECT_EQ(oracle(Vector::Zero(model.plant.states())), 0);
}

TEST(ImplicitOracle, AgreesWithAGeneralSolver) {
  expect_exact_oracle(test::unlisted("implicit"));
}

TEST(ImplicitOracle, AgreesWithAGeneralSolverOnOpenSidesAndFreeStates) {
  expect_exact_oracle(parse_problem(R"(
system: {time: continuous, dt: 0.2, A: [[0, 1, 0], [0, 0, 0], [1, 0, 0]], B: [0, 1, 0]}
constraints: {state: {lower: [-1, -.inf, -.inf]}, input: {lower: -1, upper: 1}}
)"));
}

TEST(ImplicitOracle, SeesAnOpenStateFromAColdStart) {
  const Design safe = design(test::problem_at("examples/platoon.yaml"));
  const Model& model = model_of(safe);
  Storage storage;
  const auto data = lay_out_oracle(*as_implicit(record_of(safe).set), {model, {}, false, storage});
  using Oracle = runtime::ImplicitOracle<double>;
  Workspace<> workspace(workspace_size([&](auto& arena) { return Oracle(data, arena); }));
  runtime::Arena<double> arena = workspace.arena();
  Oracle oracle(data, arena);
  oracle.reset();
  // The first gap is closed by twice what it may be.
  const Vector y = -2 * Vector::Unit(8, 2) / -model.plant.state_rows(0, 2);
  Vector facet(8);
  EXPECT_EQ(oracle.separate(y.data(), 1, facet.data()), runtime::Side::outside);
  EXPECT_GT(facet.dot(y), 1);
}

}  // namespace
}  // namespace setcbf::internal
