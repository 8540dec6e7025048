#include "model/tightening/between_samples.hpp"

#include <gmock/gmock.h>

#include "base/linalg.hpp"
#include "setcbf/setcbf.hpp"
#include "support/hardware.hpp"
#include "support/withstands.hpp"

namespace setcbf::test {
namespace {

using internal::Index;
using testing::HasSubstr;

TEST(BetweenSamples, TheChordOfAMassIsOffByTheKnownOvershoot) {
  Problem problem = joint();
  problem.constraints.between_samples = true;
  internal::Course course(problem, internal::sample(problem));
  const Vector angle = course.row_of(vector_of({1, 0, 0}));
  EXPECT_NEAR(course.remainder(angle, 2, 0), 15 * 1e-6 / 8, 1e-11);
  EXPECT_EQ(course.remainder(angle, 4, 0), 0);
  EXPECT_EQ(course.remainder(course.row_of(vector_of({0, 1, 0})), 2, 0), 0);
}

// Against the exact course from corners of the box, for plants from slow to stiff.
TEST(BetweenSamples, ControlPointsAndRemainderEncloseTheCourse) {
  internal::Random random(3);
  const std::vector<std::vector<int>> divisions{{}, {0}, {1, 1}, {3, 3, 2, 1}};
  for (int trial = 0; trial < (kSanitized ? 8 : 60); ++trial) {
    Problem problem = oscillator();
    problem.system.A = random.normal(3, 3);
    problem.system.A(0, 0) -= std::pow(10, random.uniform(-1, 3));
    problem.system.B = random.normal(3, 1);
    problem.system.offset = random.normal(3, 1);
    problem.system.dt = std::pow(10, random.uniform(-2, 0));
    internal::Course course(problem, internal::sample(problem));
    const Vector normal = random.normal(4, 1);
    const auto enclosure = course.enclose(course.row_of(normal), divisions[trial % 4]);
    Matrix rates = Matrix::Zero(5, 5);
    rates.topRows(3) << problem.system.A, problem.system.B, problem.system.offset;
    const Matrix part = internal::exponential(rates * *problem.system.dt / 200);
    for (int corner = 0; corner < 16; ++corner) {
      Vector point = vector_of({1, 1, 1, 0.3, 1});
      for (Index i = 0; i < 4; ++i) point(i) *= (corner >> i) % 2 == 0 ? 1 : -1;
      double bound = normal.dot(point.head(4));
      for (const Vector& row : enclosure.points) bound = std::max(bound, row.dot(point));
      for (int k = 0; k < 200; ++k) {
        point = part * point;
        ASSERT_LE(normal.dot(point.head(4)), bound + enclosure.remainder + 1e-9) << trial;
      }
    }
  }
}

TEST(BetweenSamples, AnOscillatorReachesItsLimitsAndNeverPassesThem) {
  const Design safe = deserialize(serialize(design(oscillator())));
  EXPECT_EQ(safe.summary().guarantee, Guarantee::proved);
  for (const bool single : {false, true}) {
    const auto backend = single ? on_runtime(safe, Precision::float32) : on_host(safe);
    Attack attack(safe, *backend);
    attack.from_rest(kSanitized ? 3'000 : 100'000, 1);
    EXPECT_EQ(attack.outcome().violations, 0);
    EXPECT_GE(attack.plant().peaks().minCoeff(), 0.95);
  }
}

TEST(BetweenSamples, WithoutTheKeyTheSameAttackPassesTheLimits) {
  Problem at_samples = oscillator();
  at_samples.constraints.between_samples = false;
  const Design safe = design(at_samples);
  const auto backend = on_host(safe);
  Attack attack(safe, *backend);
  attack.use_plant(oscillator());
  attack.from_rest(3'000, 1);
  EXPECT_GT(attack.outcome().violations, 0);
}

TEST(BetweenSamples, HoldsWithADisturbanceADelayAndAnOutput) {
  for (const int delay : {0, 1}) {
    Problem problem = oscillator();
    problem.system.C = vector_of({0.7, 0.7}).transpose();
    problem.system.D = vector_of({0.5});
    problem.system.E = vector_of({0, 1});
    problem.constraints.output = Region::box(-0.9, 0.8);
    problem.disturbance = Region::box(-0.02, 0.03);
    problem.system.input_delay = delay;
    expect_to_withstand(design(problem), problem);
  }
}

TEST(BetweenSamples, HoldsForEveryMethod) {
  for (const char* method : {"implicit", "mpc", "zonotope"}) {
    SCOPED_TRACE(method);
    const Problem problem = oscillator(std::string("safe_set: {method: ") + method + "}\n");
    expect_to_withstand(design(problem), problem, 2'000);
  }
}

TEST(BetweenSamples, AStiffPlantGetsShortPiecesFirst) {
  const Problem problem = parse_problem(R"(
system: {time: continuous, dt: 0.05, A: [[0, 1, 0], [0, 0, 1], [0, -100, -2000]], B: [0, 0, 2000]}
constraints:
  state: {lower: [-1, -2, -5], upper: [1, 2, 5]}
  input: {lower: -6, upper: 6}
  between_samples: true
)");
  const Design safe = design(problem);
  const std::vector<int>& levels = internal::model_of(safe).frame.tightening->between.back().levels;
  EXPECT_GT(levels.front(), levels.back());
  EXPECT_GE(safe.summary().reach->median, 0.95);
  expect_to_withstand(safe, problem, 2'000);
}

TEST(BetweenSamples, AnOpenSideStaysOpen) {
  const Problem problem = parse_problem(R"(
system: {time: continuous, dt: 0.1, A: [[0, 1], [0, 0]], B: [0, 1], offset: [0, -9.81]}
constraints: {state: {lower: [-1, -.inf]}, input: {lower: 0, upper: 20}, between_samples: true}
)");
  const Design safe = design(problem);
  EXPECT_GE(Filter(safe).barrier(vector_of({1e6, 0})), 0);
  expect_to_withstand(safe, problem, 2'000);
}

TEST(BetweenSamples, AFileMustProveTheClaim) {
  Problem at_samples = oscillator();
  at_samples.constraints.between_samples = false;
  internal::Record claimed = internal::record_of(design(at_samples));
  claimed.problem.constraints.between_samples = true;
  EXPECT_THROW(internal::make_design(claimed), InputError);

  const internal::Record honest = internal::record_of(design(oscillator()));
  claimed.frame.tightening = honest.frame.tightening;
  EXPECT_THAT(refusal_from([&] { internal::make_design(claimed); }), HasSubstr("does not prove"));

  internal::Record coarse = honest;
  coarse.frame.tightening->between[0].levels.clear();
  EXPECT_THAT(refusal_from([&] { internal::make_design(coarse); }), HasSubstr("does not prove"));
  coarse.frame.tightening->between[0].levels = {1};
  EXPECT_THROW(internal::make_design(coarse), InputError);
}

}  // namespace
}  // namespace setcbf::test
