#include "base/linalg.hpp"
#include "support/solved.hpp"
#include "synthesis/polytope/polytopes.hpp"

namespace setcbf::internal {
namespace {

// A state is in the set exactly when its closed-loop trajectory keeps the limits.
TEST(InvariantUnderGain, MatchesSimulationInTenStates) {
  Problem problem = example("pendulum_chain");
  problem.disturbance.reset();
  const Plant plant = prepare_model(problem).plant;
  const Matrix gain = lqr(plant.A, plant.B, Matrix::Identity(10, 10), Matrix::Identity(5, 5))->gain;
  const std::optional<Polytope> set = invariant_under_gain(plant, gain);
  ASSERT_TRUE(set);
  EXPECT_FALSE(invariant_under_gain(plant, gain, 1, set->size() - 1));
  const Matrix limits = stack(plant.state_rows, plant.input_rows * gain);
  Random random(4);
  for (int trial = 0; trial < 50; ++trial) {
    Vector state = random.direction(10);
    const double gauge = (set->rows * state).maxCoeff();
    double use = 0;
    for (int k = 0; k < 200; ++k) {
      use = std::max(use, (limits * state).maxCoeff());
      state = (plant.A + plant.B * gain) * state;
    }
    EXPECT_NEAR(gauge, use, 1e-9);
  }
}

}  // namespace
}  // namespace setcbf::internal
