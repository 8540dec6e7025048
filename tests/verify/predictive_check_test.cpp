#include <cmath>
#include <functional>

#include "geometry/polyhedron.hpp"
#include "support/plans.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

TEST(PredictiveProof, BoundsWhatTheLinearProgramFinds) {
  const Planned planned(disturbed_cart_problem(20));
  const Plant& plant = planned.model.plant;
  const Proof proof = check(planned.set, plant);
  EXPECT_GT(proof.disturbance_slack, 1e-7);
  LiftedGauge reference(lift(planned.set, plant));
  const Matrix axes = signed_axes(2);
  for (Index i = 0; i < axes.rows(); ++i) {
    EXPECT_LE(reference(axes.row(i)), proof.lipschitz);
    EXPECT_LE(1 / reference(axes.row(i)), proof.radius());
  }
}

TEST(PredictiveProof, FailsUnderEachMutation) {
  Problem problem = disturbed_cart_problem(6);
  problem.safe_set.contraction = 0.99;
  const Planned planned(problem);
  const std::vector<std::function<void(Predictive&, Plant&)>> mutations{
      [](Predictive& set, Plant&) { set.level = 1.000001; },
      [](Predictive& set, Plant&) { set.level = 0.9; },
      [](Predictive& set, Plant&) { set.level = NAN; },
      [](Predictive& set, Plant&) { set.disturbance_scale = 0.999; },
      [](Predictive& set, Plant&) { set.disturbance_scale = NAN; },
      [](Predictive& set, Plant&) { set.contraction = 1; },
      [](Predictive& set, Plant&) { set.contraction = 0.9; },
      [](Predictive& set, Plant&) { set.contraction = -1; },
      [](Predictive& set, Plant&) { set.horizon = 60; },
      [](Predictive& set, Plant&) { set.gain *= 3; },
      [](Predictive& set, Plant&) { set.gain *= -1; },
      [](Predictive& set, Plant&) { set.gain(0) = NAN; },
      [](Predictive& set, Plant&) { set.axes[0].values[0] = 0; },
      [](Predictive& set, Plant&) { set.terminal.rows *= 0.99; },
      [](Predictive& set, Plant&) { set.terminal.rows(0) = NAN; },
      [](Predictive& set, Plant&) { set.terminal.by_feedback.reset(); },
      [](Predictive& set, Plant&) { set.terminal.by_feedback->gain *= 0.9; },
      [](Predictive&, Plant& plant) { plant.A *= 1.01; },
      [](Predictive&, Plant& plant) { plant.B *= 0.8; },
      [](Predictive&, Plant& plant) { plant.input_rows *= 1.01; },
      [](Predictive&, Plant& plant) { plant.disturbance = plant.disturbance.scaled(1.1); },
  };
  ASSERT_TRUE(proves(check(planned.set, planned.model.plant), 0.99));
  for (std::size_t i = 0; i < mutations.size(); ++i) {
    Predictive set = planned.set;
    Plant plant = planned.model.plant;
    mutations[i](set, plant);
    EXPECT_FALSE(proves(check(set, plant), 0.99)) << "mutation " << i;
  }
}

TEST(PredictiveProof, RejectsSizesThatDoNotFit) {
  const Planned planned(cart_problem(5));
  const std::vector<std::function<void(Predictive&)>> mutations{
      [](Predictive& set) { set.horizon = 0; },
      [](Predictive& set) { set.horizon = 2'000'000'000; },
      [](Predictive& set) { set.capacity = 0; },
      [](Predictive& set) { set.capacity = 1'000'000; },
      [](Predictive& set) { set.gain.resize(0, 0); },
      [](Predictive& set) { set.closing_rows = Matrix::Ones(1, 3); },
      [](Predictive& set) { set.axes.clear(); },
      [](Predictive& set) { set.terminal.rows.resize(0, 0); },
  };
  for (std::size_t i = 0; i < mutations.size(); ++i) {
    Predictive set = planned.set;
    mutations[i](set);
    EXPECT_THROW(check(set, planned.model.plant), InputError) << "mutation " << i;
  }
}

}  // namespace
}  // namespace setcbf::internal
