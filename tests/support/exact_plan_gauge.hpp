// The gauge of a predictive set against a general solver.
#pragma once

#include "sets/plan_table.hpp"
#include "support/plans.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {

/// The planner's gauge is the linear program's, and each facet supports the set at its state.
inline void expect_exact_gauge(const Planned& planned, int count, double tolerance = 2e-9) {
  const Plant& plant = planned.model.plant;
  EXPECT_TRUE(proves(check(planned.set, plant), planned.set.contraction));
  LiftedGauge reference(lift(planned.set, plant));
  PlanGauge gauge(planned.set, plant);
  Random random(3);
  Matrix boundary(plant.states(), count);
  Matrix facets(count, plant.states());
  for (int i = 0; i < count; ++i) {
    Vector y = random.direction(plant.states());
    if (i % 2 == 1) y = (plant.A * (plant.A * y) + 1e-3 * y).normalized();
    const PlanGauge::Answer answer = gauge(y);
    ASSERT_TRUE(answer.converged) << i;
    EXPECT_NEAR(answer.gauge / reference(y), 1, tolerance) << i;
    boundary.col(i) = y / answer.gauge;
    facets.row(i) = gauge.facet();
  }
  const Matrix heights = facets * boundary;
  EXPECT_LE(heights.maxCoeff(), 1 + 5e-11);
  EXPECT_GE(heights.diagonal().minCoeff(), 1 - 5e-11);
}

}  // namespace setcbf::internal
