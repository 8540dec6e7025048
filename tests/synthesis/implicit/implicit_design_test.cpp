#include "base/random.hpp"
#include "support/designs.hpp"
#include "support/withstands.hpp"
#include "synthesis/measure/step_work.hpp"

namespace setcbf::test {
namespace {

Problem implicit(Problem problem) {
  problem.safe_set = {};
  problem.safe_set.method = Method::implicit;
  return problem;
}

/// The area in the plane of two states, from the barrier along evenly spaced rays.
double area_by_rays(const Design& safe) {
  constexpr int kRays = 720;
  const internal::Frame& frame = internal::model_of(safe).frame;
  Filter filter(safe);
  double area = 0;
  for (int k = 0; k < kRays; ++k) {
    const Vector ray = vector_of({std::cos(2 * M_PI * k / kRays), std::sin(2 * M_PI * k / kRays)});
    area += M_PI / kRays *
            std::pow(1 - filter.barrier(frame.x_eq + ray.cwiseProduct(frame.x_scale)), -2);
  }
  return area * frame.x_scale.prod();
}

TEST(ImplicitDesign, ComesNearAKnownMaximalSetAndStaysInsideIt) {
  for (const auto& [name, area] :
       {std::pair("double_integrator", 57.291667), {"never_converges", 53.8656}}) {
    const double share = area_by_rays(design(implicit(known(name)))) / area;
    EXPECT_GT(share, 0.95) << name;
    EXPECT_LT(share, 1.0005) << name;
  }
}

TEST(ImplicitDesign, FillsMostOfTheBoxOfThePendulumChain) {
  Problem problem = problem_at("examples/pendulum_chain.yaml");
  problem.safe_set = {};
  problem.filter = {};
  const Design safe = design(problem);
  Filter filter(safe);
  internal::Random random(1);
  const int samples = kSanitized ? 300 : 5'000;
  int inside = 0;
  for (int k = 0; k < samples; ++k)
    inside += filter.barrier(Vector::NullaryExpr(10, [&] { return random.uniform(-10, 10); })) >= 0
                  ? 1
                  : 0;
  // No invariant set passes 85%.
  EXPECT_GT(inside, 0.77 * samples);
  EXPECT_LT(inside, (kSanitized ? 0.92 : 0.87) * samples);
  expect_to_withstand(safe, problem, 1'000);
}

TEST(ImplicitDesign, WorksWithEachKeyOfTheProblem) {
  Problem problem = unlisted("implicit");
  problem.safe_set.contraction = 0.98;
  problem.safe_set.include = vector_of({0.7, 0, 0.7, 0.3}).transpose();
  problem.filter.auto_shrink = true;
  problem.system.input_delay = 2;
  problem.constraints.input_rate = Region::box(-0.5, 0.5);
  const Design safe = design(problem);
  EXPECT_NEAR(safe.summary().contraction, 0.98, 1e-9);
  EXPECT_NEAR(safe.summary().shrink, 0.98, 1e-9);
  EXPECT_GE(Filter(safe).barrier(problem.safe_set.include.transpose()), 1 - 1 / 0.98);
  expect_to_withstand(safe, problem, 1'000);

  problem.safe_set.include = vector_of({1, 2, 0, 0}).transpose();
  EXPECT_NE(refusal_from([&] { design(problem); }).find("safe_set.include"), std::string::npos);
}

TEST(ImplicitDesign, HasNoEndWhereAMoveCannotHurt) {
  const Problem problem = problem_at("examples/platoon.yaml");
  const Design safe = design(problem);
  EXPECT_TRUE(has_note(safe, "no end towards high gap_1"));
  for (const Precision precision : {Precision::float64, Precision::float32}) {
    const auto backend = on_runtime(safe, precision);
    for (const double far : {1e3, 1e8, 1e30}) {
      // The last car closes in on the third, far behind the others.
      const Vector x = vector_of({far, -far, far, far, far, 0, 0.7, -3});
      const Vector request = vector_of({1, 1, 1, 10});
      Vector u(4);
      double h = -1;
      EXPECT_EQ(backend->step(x.data(), request.data(), 1, u.data(), &h), Status::modified);
      EXPECT_GE(h, 0);
      EXPECT_NEAR(u(0), 1, 1e-3);
      // Under the worst disturbance it can still stop, at 18 m/s^2.
      const double closing = u(3) - u(2) + 2;
      EXPECT_GE(0.7 - 0.3 - 0.005 * closing, std::pow(3 + 0.1 * closing, 2) / 36);
      EXPECT_GT(closing, 2);
    }
  }
  expect_to_withstand(safe, problem, 1'000);
}

TEST(ImplicitDesign, GivesUpSizeForAStepThatFitsAShortPeriod) {
  Problem slow = unlisted("implicit");
  const internal::Sampled plant = internal::sample(slow);
  slow.system = {Time::discrete, 1.0, plant.A, plant.B, {}, {}, {}, {}, 0};
  slow.disturbance.reset();
  Problem fast = slow;
  fast.system.dt = 2e-4;
  const Design roomy = design(slow);
  const Design quick = design(fast);
  const double budget = internal::work_budget(fast).usual;
  EXPECT_GT(internal::worst_step_work(roomy), budget);
  EXPECT_LE(internal::worst_step_work(quick), budget);
  EXPECT_GT(roomy.summary().reach.value().least, quick.summary().reach.value().least);

  fast.system.dt = 1e-7;
  EXPECT_TRUE(has_note(design(fast), "filter.max_iterations bounds it"));
}

TEST(ImplicitDesign, GivesUpLittleSizeForAStepThatFitsAMicrocontroller) {
  Problem problem = problem_at("benchmarks/suite/crazyflie.yaml");
  const Summary fitted = design(problem).summary();
  problem.system.dt = 0.008;  // The same steps, and too little time for any microcontroller.
  const Summary unfitted = design(problem).summary();
  EXPECT_LT(fitted.size, unfitted.size);
  EXPECT_GT(fitted.reach.value().median, unfitted.reach.value().median - 0.02);
  EXPECT_GT(fitted.reach.value().least, 0.85);
}

}  // namespace
}  // namespace setcbf::test
