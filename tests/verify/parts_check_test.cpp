#include <gtest/gtest.h>

#include "support/designs.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

/// Two carts behind a delay. The second's position is free.
template <class Change>
bool proves_after(Change change) {
  static const Design safe = design(parse_problem(R"(
system:
  A: [[1, 0.2, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0.2], [0, 0, 0, 1]]
  B: [[0.02, 0], [0.2, 0], [0, 0.02], [0, 0.2]]
  input_delay: 3
constraints:
  state: {lower: [-1, -1, -.inf, -1], upper: [1, 1, .inf, 1]}
  input: {lower: -1, upper: 1}
disturbance: {lower: -0.005, upper: 0.005}
)"));
  Polytope set = std::get<Polytope>(record_of(safe).set);
  Plant plant = model_of(safe).plant;
  EXPECT_EQ(set.by_parts.value().parts.size(), 2U);
  change(set, set.by_parts.value(), plant);
  return proves(check(set, plant));
}

using Parts = PartsCertificate;

TEST(PartsCheck, RefusesEachFalseClaim) {
  EXPECT_TRUE(proves_after([](Polytope&, Parts&, Plant&) {}));
  EXPECT_FALSE(proves_after([](Polytope& set, Parts&, Plant&) { set.rows.row(0) *= 0.999; }));
  EXPECT_FALSE(proves_after([](Polytope& set, Parts&, Plant&) { set.rows.bottomRows(1) *= 0.99; }));
  EXPECT_FALSE(proves_after([](Polytope&, Parts& by, Plant&) { by.parts[0].rows *= 0.99; }));
  EXPECT_FALSE(proves_after([](Polytope&, Parts& by, Plant&) { by.parts[0].by_vertices.reset(); }));
  EXPECT_FALSE(
      proves_after([](Polytope&, Parts& by, Plant&) { by.parts[0].map(0, 0) = std::nan(""); }));
  EXPECT_FALSE(proves_after([](Polytope&, Parts& by, Plant&) {
    by.next[0] = {};
    by.next[1] = {};
  }));
  EXPECT_FALSE(proves_after([](Polytope&, Parts&, Plant& plant) { plant.A(0, 0) += 0.01; }));
  EXPECT_FALSE(proves_after([](Polytope&, Parts&, Plant& plant) { plant.A(1, 3) = 0.01; }));
  EXPECT_FALSE(proves_after([](Polytope&, Parts&, Plant& plant) { plant.B(1, 1) = 0.01; }));
  EXPECT_FALSE(proves_after([](Polytope&, Parts&, Plant& plant) { plant.state_rows *= 1.001; }));
  EXPECT_FALSE(proves_after(
      [](Polytope&, Parts&, Plant& plant) { plant.disturbance = plant.disturbance.scaled(1.5); }));
}

TEST(PartsCheck, LeavesFreeOnlyWhatNothingSees) {
  EXPECT_FALSE(proves_after([](Polytope&, Parts&, Plant& plant) { plant.A(3, 2) = 1e-300; }));
  EXPECT_FALSE(
      proves_after([](Polytope&, Parts&, Plant& plant) { plant.state_rows(0, 2) = 1e-300; }));
}

TEST(PartsCheck, ThrowsOnSizesThatDoNotFit) {
  const auto expect_bad = [](void (*change)(Polytope&, Parts&)) {
    EXPECT_THROW(proves_after([&](Polytope& set, Parts& by, Plant&) { change(set, by); }),
                 InputError);
  };
  expect_bad([](Polytope&, Parts& by) { by.parts[1].inputs = by.parts[0].inputs; });
  expect_bad([](Polytope&, Parts& by) { by.parts[1].inputs = {2}; });
  expect_bad([](Polytope&, Parts& by) { by.parts[1].map.resize(1, 1); });
  expect_bad([](Polytope&, Parts& by) { by.parts.clear(); });
  expect_bad([](Polytope&, Parts& by) { by.next.pop_back(); });
  expect_bad([](Polytope& set, Parts&) { set.rows.conservativeResize(2, Eigen::NoChange); });
  expect_bad([](Polytope& set, Parts& by) { set.by_vertices = by.parts[0].by_vertices; });
}

}  // namespace
}  // namespace setcbf::internal
