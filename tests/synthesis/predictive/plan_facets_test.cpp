#include "sets/plan_table.hpp"
#include "support/build_kind.hpp"
#include "support/plans.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

TEST(PredictiveFacets, AreTheSameSet) {
  for (const Problem& problem :
       {cart_problem(40), disturbed_cart_problem(25),
        example_with_mpc("examples/lane_keeping.yaml", test::kSanitized ? 2 : 30)}) {
    const Planned planned(problem);
    const Found found = find_predictive(make_task(planned.problem, planned.model));
    ASSERT_TRUE(std::holds_alternative<Polytope>(found.set));
    const Matrix& rows = std::get<Polytope>(found.set).rows;
    EXPECT_TRUE(proves(check(found.set, planned.model.plant)));
    LiftedGauge reference(lift(planned.set, planned.model.plant));
    PlanGauge gauge(planned.set, planned.model.plant);
    Random random(7);
    for (int i = 0; i < 500; ++i) {
      const Vector y = random.direction(rows.cols());
      const double listed = (rows * y).maxCoeff();
      EXPECT_NEAR(listed / gauge(y).gauge, 1, 5e-11);
      if (i < 10) {
        EXPECT_NEAR(listed / reference(y), 1, 2e-9);
      }
    }
  }
}

}  // namespace
}  // namespace setcbf::internal
