#include "model/tightening/estimator.hpp"

#include <gmock/gmock.h>

#include "setcbf/setcbf.hpp"
#include "support/hardware.hpp"
#include "support/withstands.hpp"

namespace setcbf::test {
namespace {

using internal::EstimationError;
using testing::HasSubstr;

// For x+ = x + u + w the error is at most e + (1 - L) w / L, and the innovation e + w beyond that.
TEST(Estimator, AnIntegratorHasTheKnownBounds) {
  Problem problem = integrator();
  problem.disturbance = Region::box(-0.02, 0.02);
  problem.measurement_error = Region::box(0.4, 0.6);
  const EstimationError error(problem, internal::sample(problem),
                              {Matrix::Constant(1, 1, 0.25), vector_of({1e-12}), {}});
  EXPECT_DOUBLE_EQ(error.model().bias(0), 0.5);
  const double bound = error.support(Matrix::Ones(1, 1))(0);
  EXPECT_GE(bound, 0.16);
  EXPECT_LE(bound, 0.16001);
  EXPECT_NEAR(error.model().highest_innovation(0), 0.28, 1e-5);
  EXPECT_NEAR(error.disturbance().support(-Matrix::Ones(1, 1))(0), 0.07, 1e-5);
}

// The set in which a stable plant's error settles is smaller than that of the first measurement.
TEST(Estimator, TheBoundHoldsTheFirstError) {
  Problem problem = integrator();
  problem.system.A(0, 0) = 0.5;
  problem.measurement_error = Region::box(-0.1, 0.1);
  const EstimationError error(problem, internal::sample(problem),
                              {Matrix::Constant(1, 1, 0.1), vector_of({1e-12}), {}});
  EXPECT_NEAR(error.support(Matrix::Ones(1, 1))(0), 0.1, 1e-9);
}

// The worst errors for one step and direction follow from the impulse response.
TEST(Estimator, PlantedWorstErrorsReachTheBound) {
  const Problem problem = joint(true);
  const internal::Sampled plant = internal::sample(problem);
  Matrix gain(2, 2);
  gain << 0.1, 0, 4, 0.001;
  const EstimationError error(problem, plant, {gain, vector_of({1e-12, 1e-12}), {}});
  const Matrix loop = (Matrix::Identity(2, 2) - gain) * plant.A;
  const Vector half = problem.measurement_error->upper;
  const Vector direction = vector_of({1, 0.01});
  double worst = 0;
  for (int last = 0; last < 400; ++last) {
    std::vector<Vector> errors(last + 1);
    Vector costate = direction;
    for (int k = last; k >= 0; --k, costate = loop.transpose() * costate) {
      const Vector effect = k == 0 ? costate : Vector(gain.transpose() * costate);
      errors[k] = -effect.cwiseSign().cwiseProduct(half);
    }
    Vector estimate = errors[0];  // of a plant that rests at 0
    for (int k = 1; k <= last; ++k)
      estimate = plant.A * estimate + gain * (errors[k] - plant.A * estimate);
    worst = std::max(worst, -direction.dot(estimate));
  }
  const double bound = error.support(direction.transpose())(0);
  EXPECT_LE(worst, bound);
  EXPECT_GE(worst, 0.995 * bound);
}

TEST(Estimator, TheJointKeepsItsLimitsAndNearlyAllOfItsSet) {
  const Design safe = deserialize(serialize(design(joint(true))));
  EXPECT_EQ(safe.summary().guarantee, Guarantee::proved);
  EXPECT_GE(safe.summary().volume.value(), 0.95 * kJointArea);
  EXPECT_LE(safe.summary().ripple->noisy.value(), 0.02);
  for (const Errors kind :
       {Errors::random, Errors::constant, Errors::alternating, Errors::adversarial}) {
    for (const bool single : {false, true}) {
      SCOPED_TRACE(testing::Message() << static_cast<int>(kind) << (single ? " in float" : ""));
      const auto backend = single ? on_runtime(safe, Precision::float32) : on_host(safe);
      Attack attack(safe, *backend);
      attack.use_errors(kind);
      const int steps = kSanitized ? 3'000 : 1'000'000;
      attack.from_rest(steps, 1);
      for (int run = 0; run < 20; ++run) attack.from_boundary(steps / 200, run % 2 == 0 ? 1 : 0.05);
      const AttackOutcome& outcome = attack.outcome();
      EXPECT_GE(outcome.steps, steps);
      EXPECT_EQ(outcome.violations + outcome.unpromised + outcome.restarts, 0);
      if (kSanitized) continue;
      EXPECT_GE(attack.plant().peaks()(0), 0.97 * 2.8973);
      EXPECT_GE(attack.plant().peaks()(1), 0.97 * 2.175);
    }
  }
}

TEST(Estimator, WithoutItTheSameErrorsBreakALimit) {
  const Design safe = design(rail());
  const auto backend = on_host(safe);
  Attack attack(safe, *backend);
  attack.use_plant(rail("measurement_error: {lower: -0.001, upper: -0.001}"));
  attack.from_rest(3'000, 1);
  EXPECT_GT(attack.outcome().violations, 0);
}

TEST(Estimator, GoesWithTheOtherKeys) {
  const std::string errors = "measurement_error: {lower: [-0.0005, -0.02], upper: [0.001, 0.02]}\n";
  for (const char* method : {"auto", "implicit", "mpc"}) {
    SCOPED_TRACE(method);
    Problem problem = rail(errors + "safe_set: {max_facets: 60, method: " + method + "}");
    problem.system.E = problem.system.B;
    problem.disturbance = Region::box(-1, 1);
    problem.constraints.between_samples = true;
    problem.system.input_delay = problem.safe_set.method == Method::mpc ? 0 : 1;
    if (problem.safe_set.method == Method::implicit)
      problem.constraints.input_rate = Region::box(-30, 30);
    expect_to_withstand(design(problem), problem, 2'000);
  }
}

TEST(Estimator, FreeStatesAndOpenSidesStayWithoutBounds) {
  const Problem problem = parse_problem(R"(
system: {time: continuous, dt: 0.1, A: [[0, 1, 0], [0, 0, 0], [1, 0, 0]], B: [0, 1, 0]}
constraints: {state: {lower: [-1, -.inf, -.inf]}, input: {lower: -10, upper: 10}}
measurement_error: {lower: -0.002, upper: 0.002}
)");
  const Design safe = design(problem);
  Filter filter(safe);
  EXPECT_GE(filter(vector_of({1e6, 0, 0}), vector_of({0})).h, 0);
  EXPECT_EQ(filter(vector_of({1e6, 0, -1e9}), vector_of({0})).status, Status::passed);
  EXPECT_EQ(filter(vector_of({1e6 - 1, 0, 0}), vector_of({0})).status, Status::best_effort);
  expect_to_withstand(safe, problem, 2'000);
}

TEST(Estimator, RunsInEveryKindOfGeneratedCode) {
  Problem problem = rail(
      "measurement_error: {lower: -0.001, upper: 0.001}\n"
      "safe_set: {method: maximal, max_facets: 30}");
  const Design law = make_explicit(design(problem));
  problem.system.input_delay = 1;
  problem.safe_set = {};
  for (const Design& safe : {law, design(problem)}) {
    const auto backend = compiled(safe, Precision::float32);
    Attack attack(safe, *backend);
    attack.from_rest(kSanitized ? 1'000 : 50'000, 1);
    EXPECT_EQ(attack.outcome().violations + attack.outcome().unpromised, 0);
    EXPECT_LT(attack.outcome().least_h, 0.05);
  }
}

TEST(Estimator, AFileMustProveTheClaim) {
  const Problem problem = rail("measurement_error: {lower: -0.001, upper: 0.001}");
  const internal::Record honest = internal::record_of(design(problem));
  const auto refusal_after = [&](const auto& edit) {
    internal::Record record = honest;
    edit(record, *record.frame.tightening->estimator);
    return refusal_from([&] { internal::make_design(record); });
  };
  EXPECT_THAT(
      refusal_after([](auto& record, auto&) { record.problem.measurement_error->upper *= 2; }),
      HasSubstr("does not prove"));
  EXPECT_THAT(refusal_after([](auto&, auto& estimator) { estimator.gain *= 1.5; }),
              HasSubstr("prove"));
  EXPECT_THAT(refusal_after([](auto&, auto& estimator) { estimator.gain.setZero(); }),
              HasSubstr("does not settle"));
  EXPECT_THAT(refusal_after([](auto&, auto& estimator) { estimator.rounding.setZero(); }),
              HasSubstr("rounding"));
  EXPECT_THROW(refusal_after([](auto&, auto& estimator) { estimator.direct = {1}; }), InputError);
  EXPECT_THROW(refusal_after([](auto& record, auto&) { record.frame.tightening.reset(); }),
               InputError);
}

TEST(Estimator, ErrorsThatFillTheRangeAreRefusedByName) {
  for (const char* size : {"0.5", "0.3"}) {
    const Problem problem =
        rail(std::string("measurement_error: {lower: -") + size + ", upper: " + size + "}");
    EXPECT_THAT(refusal_from([&] { design(problem); }), HasSubstr("measurement_error"));
  }
}

}  // namespace
}  // namespace setcbf::test
