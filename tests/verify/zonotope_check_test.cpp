#include <gtest/gtest.h>

#include <functional>

#include "setcbf/filter.hpp"
#include "support/sampled_proof.hpp"
#include "support/zonotopes.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

TEST(ZonotopeCheck, GivesTheKnownBoundsOfABox) {
  Plant plant{Matrix::Identity(2, 2),
              Matrix::Identity(2, 2),
              Matrix::Identity(2, 2) / 8,
              Matrix::Identity(2, 2),
              {}};
  plant.disturbance.center = Vector::Zero(2);
  plant.disturbance.generators = 0.2 * Matrix::Identity(2, 2);
  for (int i = 0; i < 2; ++i) {
    plant.disturbance.parts.emplace_back(Vector::Unit(2, i) * Eigen::RowVector2d(-0.2, 0.2));
  }
  Zonotope set{2 * plant.A,     Vector::Zero(2), Vector::Zero(2), -0.6 * plant.A,
               Vector::Zero(2), 0.7 * plant.A,   Matrix(2, 3)};
  set.disturbance << 0, 0.1, 0, 0, 0, 0.1;
  const Proof proof = check(set, plant);
  const std::vector<std::pair<double, double>> bounds{
      {proof.state_use, 0.25},       {proof.input_use, 0.6},       {proof.contraction, 0.7},
      {proof.disturbed_gauge, 0.8},  {proof.disturbance_slack, 2}, {proof.eroded_at_least, 0.9},
      {proof.eroded_at_most, 0.9},   {proof.radius(), 2},          {proof.lipschitz, 0.5},
      {proof.volume.value_or(0), 16}};
  for (const auto& [found, known] : bounds) EXPECT_NEAR(found, known, 1e-12);

  // A certificate that hides the disturbance gains no room by it.
  set.disturbance.setZero();
  EXPECT_NEAR(check(set, plant).disturbed_gauge, 0.8, 1e-12);
  EXPECT_NEAR(robust_core(set, plant.disturbance).value_or(segments(set)).ahead(0), 0.9, 1e-12);
  set.drift.resize(3);
  EXPECT_THROW(check(set, plant), InputError);
}

TEST(ZonotopeCheck, NoMutationProvesMoreThanIsTrue) {
  const Design made = design(zonotope_problem("tests/data/known/one_sided_load.yaml"));
  const Plant& plant = model_of(made).plant;
  const std::vector<std::function<double(double)>> changes{
      [](double x) { return x + 0.01; }, [](double x) { return x - 0.3; },
      [](double) { return 0.0; },        [](double x) { return x + 30; },
      [](double) { return 1e308; },      [](double) { return std::nan(""); }};
  Zonotope set = zonotope_of(made);
  int mutants = 0;
  int killed = 0;
  Zonotope::fields(set, [&](const char* name, auto& member) {
    for (Index i = 0; i < member.size(); ++i) {
      const double kept = member(i);
      for (const auto& change : changes) {
        member(i) = change(kept);
        if (member(i) == kept) continue;
        SCOPED_TRACE(testing::Message() << name << " " << i << " = " << member(i));
        ++mutants;
        if (proves(check(set, plant))) {
          EXPECT_LT(std::abs(member(i)), 20);
          expect_sound(set, plant, 12);
        } else {
          ++killed;
        }
      }
      member(i) = kept;
    }
  });
  EXPECT_GT(killed, 0.8 * mutants);
  EXPECT_TRUE(proves(check(set, plant)));
}

}  // namespace
}  // namespace setcbf::internal
