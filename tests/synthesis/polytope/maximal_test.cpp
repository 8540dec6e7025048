#include <cmath>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "support/build_kind.hpp"
#include "support/solved.hpp"
#include "synthesis/polytope/cutting_planes.hpp"

namespace setcbf::internal {
namespace {

void expect_area(const Solved& solved, double area, double precision) {
  EXPECT_GE(solved.volume(), 0.99 * area);
  EXPECT_LE(solved.volume(), area + precision);
  EXPECT_GE(solved.found.share_of_maximal.value(), 0.99);
}

TEST(Maximal, FindsTheKnownSets) {
  const Solved integrator(known("double_integrator"), find_maximal);
  expect_area(integrator, 57.291667, 1e-6);
  EXPECT_EQ(integrator.polytope().size(), 14);
  expect_area(Solved(known("mixed_units"), find_maximal), 572.91667, 1e-5);
  expect_area(Solved(known("one_sided_load"), find_maximal), 53.8, 0.05);
  expect_area(Solved(example("pmsm"), find_maximal), 171'023, 1);
  EXPECT_LT(Solved(known("field_weakening"), find_maximal).model.frame.x_eq(0), 0);
  EXPECT_GT(Solved(known("pushed_into_the_band"), find_maximal).proof.disturbance_slack, 1e-5);
}

TEST(Maximal, StaysInsideASetThatIsOnlyALimit) {
  const Solved solved(known("never_converges"), find_maximal);
  expect_area(solved, 53.8656, 0);
  const Matrix limit{{0, 1 / 3.72}, {1 / 3.62, -1.5 / 3.62}};
  const Matrix sides = stack(limit, -limit) * solved.model.scale.asDiagonal();
  EXPECT_LE(support(solved.polytope().rows, sides).maxCoeff(), 1);
}

TEST(Maximal, NeedsNoLimitWhereThePlantBoundsTheSet) {
  const Solved solved(known("open_sides"), find_maximal);
  EXPECT_FALSE(solved.notes("generous"));
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const Vector x = random.direction(2);
    double gauge = 0;
    for (int k = 0; k < 100; ++k)
      gauge = std::max(gauge, std::abs(x(0) + 0.1 * k * x(1)) / (1 + 0.005 * k * k));
    EXPECT_NEAR(solved.gauge(x), gauge, 1e-6);
  }
}

TEST(Maximal, ClosesAnUnboundedSetAndSaysWhere) {
  Problem problem = known("open_sides");
  problem.constraints.state.lower(0) = -kInfinity;
  const Solved solved(problem, find_maximal);
  EXPECT_TRUE(solved.notes("towards low x1"));
  EXPECT_LT(solved.gauge(Vector{{-20.0, 6.0}}), 1);  // stops after 18
  EXPECT_GT(solved.gauge(Vector{{-16.0, 6.0}}), 1);
}

TEST(Maximal, SaysHowMuchADisturbanceMustShrink) {
  Problem problem = known("too_much_disturbance");
  const std::string message = refusal_of(problem, find_maximal, "must shrink").what();
  const double share = std::stod(message.substr(message.find("exists at ") + 10)) / 100;
  problem.disturbance = Region::box(-share, share);
  EXPECT_GT(Solved(problem, find_maximal).volume(), 0);
  problem.disturbance = Region::box(-1.05 * share, 1.05 * share);
  refusal_of(problem, find_maximal, "must shrink");
}

TEST(Maximal, HandlesOneStateAndNoInput) {
  const Matrix one = Matrix::Ones(1, 1);
  expect_area(Solved(boxed(3 * one, one), find_maximal), 1, 0);  // 3 x - 1 <= x
  expect_area(Solved(boxed(one, 0 * one), find_maximal), 2, 0);
  refusal_of(boxed(1.01 * one, 0 * one), find_maximal, "multiplied by 1.01");
  // A turn by 45 degrees keeps the regular octagon.
  const Matrix turn = Matrix{{1, -1}, {1, 1}} / std::sqrt(2.0);
  expect_area(Solved(boxed(turn, Matrix::Zero(2, 1)), find_maximal), 8 * (std::sqrt(2.0) - 1), 0);
}

TEST(Maximal, KeepsAContractionAndIncludedStates) {
  Problem problem = known("double_integrator");
  problem.safe_set.contraction = 0.8;
  problem.safe_set.include = Matrix{{4.0, -1.0}};
  const Solved solved(problem, find_maximal);
  EXPECT_NEAR(solved.proof.contraction, 0.8, 1e-6);
  EXPECT_LE(solved.gauge(Vector{{4.0, -1.0}}), 1);
  problem.safe_set.include = Matrix{{4.0, 4.0}};
  EXPECT_EQ(refusal_of(problem, find_maximal, "outside the maximal").witness(),
            (std::vector{4.0, 4.0}));
}

TEST(Maximal, KeepsABudgetAndBoundsItsLoss) {
  Problem problem = example("pmsm");
  for (const int budget : {20, 30}) {
    problem.safe_set.max_facets = budget;
    const Solved solved(problem, find_maximal);
    EXPECT_LE(solved.polytope().size(), budget);
    const double area =
        list_polytope(solved.polytope().rows)->volume().value() * solved.model.scale.prod();
    EXPECT_NEAR(solved.found.share_of_maximal.value(), area / 171'023, 1e-5);
    EXPECT_GT(area / 171'023, 0.7);
  }
}

// Braking from the speed v takes v^2 / 2, so in continuous time the area is 4 - 1/3.
TEST(Maximal, FindsTheSetOfAPlantThatIsSampledFast) {
  const double dt = 1e-3;
  const Solved solved(boxed(Matrix{{1, dt}, {0, 1}}, Matrix{{dt * dt / 2}, {dt}}), find_maximal);
  expect_area(solved, 11.0 / 3, 1e-6);
  EXPECT_LE(solved.found.share_of_maximal.value(), solved.volume() / (11.0 / 3) + 1e-6);
  EXPECT_LT(solved.polytope().size(), 300);
}

TEST(Maximal, FillsMostOfTheCartPolesBox) {
  Problem problem = example("cart_pole");
  problem.safe_set = {};
  problem.safe_set.max_facets = test::kSanitized ? 300 : 600;
  const double share = Solved(problem, find_maximal).volume() / (4.8 * 6 * 0.4 * 4);
  EXPECT_GT(share, test::kSanitized ? 0.5 : 0.6);
  EXPECT_LT(share, 0.665);
}

// Without a disturbance, a delayed state is safe when the state that it leads to is.
TEST(Maximal, MatchesThePredictionUnderADelay) {
  Problem problem = example("pmsm");
  const Solved direct(problem, find_maximal);
  problem.system.input_delay = 1;
  const Solved delayed(problem, find_maximal);
  const Sampled& plant = direct.model.sampled;
  Random random(2);
  for (int trial = 0; trial < 2000; ++trial) {
    const Vector x = 230 * random.direction(2);
    const Vector u = 57 * random.direction(2);
    const double next = direct.gauge(plant.A * x + plant.B * u + plant.offset);
    if (std::abs(next - 1) < 1e-3) continue;
    EXPECT_EQ(delayed.gauge(stack(x, u)) <= 1, next <= 1);
  }
}

TEST(Maximal, IsInvariantOnRandomPlants) {
  Random random(3);
  int found = 0;
  for (int trial = 0; trial < 30; ++trial) {
    SCOPED_TRACE(trial);
    const Index n = 1 + trial % 3;
    Problem problem = boxed(0.7 * random.normal(n, n), 0.5 * random.normal(n, 1 + random.below(2)));
    problem.safe_set.max_facets = 150;
    if (trial % 2 == 0) problem.disturbance = Region::box(-0.002, 0.004);
    if (trial % 5 == 0 && n < 3) problem.constraints.input_rate = Region::box(-0.5, 0.5);
    const Solved solved(problem, find_maximal);
    const Matrix& rows = solved.polytope().rows;
    for (int ray = 0; ray < 20; ++ray) {
      const Vector direction = random.direction(rows.cols());
      const Vector edge = direction / (rows * direction).maxCoeff();
      EXPECT_TRUE(can_stay(rows, solved.model.plant, edge));
      EXPECT_LE((solved.model.plant.state_rows * edge).maxCoeff(), 1);
    }
    found += solved.found.share_of_maximal.value_or(0) > 0.95 ? 1 : 0;
  }
  EXPECT_GE(found, 28);
}

}  // namespace
}  // namespace setcbf::internal
