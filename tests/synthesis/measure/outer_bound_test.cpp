#include "synthesis/measure/outer_bound.hpp"

#include <gtest/gtest.h>

#include "filter/engine.hpp"
#include "support/designs.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {
namespace {

TEST(OuterBound, IsTheBrakingDistanceOfAMass) {
  // From the speed v, a force of 1 against a load of 0.2 takes v^2 / 1.6 to stop it.
  const Model model = prepare_model(parse_problem(R"(
system: {time: continuous, dt: 0.01, A: [[0, 1], [0, 0]], B: [0, 1], E: [0, 1]}
constraints: {state: {lower: [-2, -.inf], upper: [2, .inf]}, input: {lower: -1, upper: 1}}
disturbance: {lower: -0.2, upper: 0.2}
)"));
  const Vector reach = axis_reach(model.plant, {0, 1}, {}).cwiseProduct(model.scale);
  EXPECT_NEAR(reach(0), 2, 1e-9);
  EXPECT_GE(reach(1), std::sqrt(3.2) - 1e-9);
  EXPECT_LE(reach(1), 1.01 * std::sqrt(3.2));
}

TEST(OuterBound, LiesJustOutsideEachMaximalSet) {
  for (const char* name :
       {"double_integrator", "mixed_units", "open_sides", "terminal_voltage", "field_weakening"}) {
    SCOPED_TRACE(name);
    const Design safe = design(test::known(name));
    const Model& model = model_of(safe);
    const Matrix ends = outer_bound(model.plant, model.frame.seen_states(), {});
    ASSERT_GE(ends.rows(), 2);
    const KernelInstance instance(data_of(safe));
    for (Index k = 0; k < ends.rows(); ++k) {
      const Vector end = ends.row(k);
      EXPECT_GE(instance.kernel().gauge(end.data()), 1 - 1e-8);
      EXPECT_LE(instance.kernel().gauge(end.data()), 1.02);
    }
  }
}

TEST(OuterBound, SummarisesTheSharesByTheirMedianAndLeast) {
  const Reach reach = reach_of(test::vector_of({0.9, 0.2, 1, 0.7})).value();
  EXPECT_DOUBLE_EQ(reach.median, 0.8);
  EXPECT_EQ(reach.least, 0.2);
  EXPECT_EQ(reach.rays, 4);
  EXPECT_FALSE(reach_of({}));
}

}  // namespace
}  // namespace setcbf::internal
