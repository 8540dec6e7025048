#include <gtest/gtest.h>

#include "base/random.hpp"
#include "geometry/dense_program.hpp"
#include "support/designs.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

struct Proved {
  explicit Proved(const Problem& problem)
      : safe(design(problem)),
        plant(model_of(safe).plant),
        set(std::get<Implicit>(record_of(safe).set)) {}

  template <class Change>
  bool proves_after(Change change) const {
    Implicit other_set = set;
    Plant other_plant = plant;
    change(other_set, other_plant);
    return proves(check(other_set, other_plant));
  }

  Design safe;
  Plant plant;
  Implicit set;
};

const Proved& carts() {
  static const Proved proved(test::unlisted("implicit"));
  return proved;
}

TEST(ImplicitCheck, BoundsHoldAtTheVerticesOfThePolytope) {
  const auto& [safe, plant, set] = carts();
  const Proof proof = check(set, plant);
  ASSERT_TRUE(proves(proof));
  const Matrix facets = PointDynamics(set, plant).all().facets();
  DenseProgram program(facets);
  Random random(1);
  double highest = 0;
  for (int trial = 0; trial < 100; ++trial) {
    ASSERT_EQ(program.maximize(random.direction(set.width())), DenseProgram::Outcome::optimal);
    const Vector point = program.point();
    const Vector y = point.head(plant.states());
    const Vector v = set.gain * point;
    const Vector w = plant.disturbance.furthest(random.direction(y.size()));
    Vector next(point.size());
    next << plant.A * y + plant.B * v + w, set.dynamics * point + set.follow * w;
    highest = std::max(highest, (facets * next).maxCoeff());
    EXPECT_LE((plant.state_rows * y).maxCoeff(), proof.state_use + 1e-12);
    EXPECT_LE((plant.input_rows * v).maxCoeff(), proof.input_use + 1e-12);
    EXPECT_TRUE((y.cwiseAbs().array() <= proof.extent.array() + 1e-12).all());
  }
  EXPECT_LE(highest, proof.disturbed_gauge + 1e-12);
  EXPECT_GT(highest, proof.disturbed_gauge - 1e-3);
}

TEST(ImplicitCheck, RefusesEachFalseClaim) {
  const Proved& proved = carts();
  EXPECT_TRUE(proved.proves_after([](Implicit&, Plant&) {}));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.weights *= 0.999; }));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.weights(0, 0) *= -1; }));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.dynamics *= 1.05; }));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.gain(0, 0) += 0.5; }));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.gain(0, 0) = std::nan(""); }));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.ends[0] = {}; }));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.axes[0] = {}; }));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.disturbance_scale = 0; }));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.open[0] = 1; }));
  EXPECT_FALSE(proved.proves_after([](Implicit&, Plant& plant) { plant.input_rows *= 1.001; }));
  EXPECT_FALSE(proved.proves_after(
      [](Implicit&, Plant& plant) { plant.disturbance = plant.disturbance.scaled(30); }));
}

TEST(ImplicitCheck, LeavesOpenOrFreeOnlyWhatCannotHurt) {
  const Proved proved(parse_problem(R"(
system: {time: continuous, dt: 0.2, A: [[0, 1, 0], [0, 0, 0], [1, 0, 0]], B: [0, 1, 0]}
constraints: {state: {lower: [-1, -.inf, -.inf]}, input: {lower: -1, upper: 1}}
)"));
  EXPECT_EQ(proved.set.states, (std::vector{0, 1}));
  EXPECT_EQ(proved.set.open, (std::vector{1, 1}));
  EXPECT_TRUE(proved.proves_after([](Implicit& set, Plant&) { set.open[1] = 0; }));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.open[0] = 0; }));
  EXPECT_FALSE(proved.proves_after([](Implicit& set, Plant&) { set.open[1] = -1; }));
  EXPECT_FALSE(proved.proves_after([](Implicit&, Plant& plant) { plant.A(1, 0) = -1e-300; }));
  EXPECT_FALSE(proved.proves_after([](Implicit&, Plant& plant) { plant.A(1, 2) = 1e-300; }));
  EXPECT_FALSE(
      proved.proves_after([](Implicit&, Plant& plant) { plant.state_rows(0, 2) = 1e-300; }));
}

TEST(ImplicitCheck, ThrowsOnSizesThatDoNotFit) {
  const auto expect_bad = [](void (*change)(Implicit&)) {
    EXPECT_THROW(carts().proves_after([&](Implicit& set, Plant&) { change(set); }), InputError);
  };
  expect_bad([](Implicit& set) { set.states[1] = 0; });
  expect_bad([](Implicit& set) { set.states[1] = 4; });
  expect_bad([](Implicit& set) { set.open.pop_back(); });
  expect_bad([](Implicit& set) { set.open[0] = 2; });
  expect_bad([](Implicit& set) { set.stages[0] = 0; });
  expect_bad([](Implicit& set) { set.stages[0] = 2'000'000'000; });
  expect_bad([](Implicit& set) { set.stages.pop_back(); });
  expect_bad([](Implicit& set) { set.follow.resize(1, 1); });
  expect_bad([](Implicit& set) { set.dynamics.resize(0, 0); });
  expect_bad([](Implicit& set) { set.limits.pop_back(); });
  expect_bad([](Implicit& set) { set.ends[0] = {{1'000'000}, {1.0}}; });
}

}  // namespace
}  // namespace setcbf::internal
