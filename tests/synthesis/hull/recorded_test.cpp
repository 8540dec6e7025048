#include "base/linalg.hpp"
#include "geometry/convex_hull.hpp"
#include "geometry/polyhedron.hpp"
#include "support/solved.hpp"
#include "synthesis/hull/hulls.hpp"

namespace setcbf::internal {
namespace {

void expect_inside_the_samples(const Solved& solved, const Matrix& samples) {
  const Matrix points = normalised_points(samples, solved.model);
  const Hull* hull = std::get_if<Hull>(&solved.found.set);
  const Matrix& vertices =
      hull != nullptr ? hull->vertices : solved.polytope().by_vertices->vertices;
  EXPECT_LE(support(points, vertices).maxCoeff(), 1 + 1e-9);
}

/// Runs of the ten-state chain under its regulator, end to end.
Problem recorded_chain(int runs, int length) {
  Problem problem = example("pendulum_chain");
  problem.disturbance.reset();
  problem.safe_set = {};
  const Model model = prepare_model(problem);
  const Plant& plant = model.plant;
  const Matrix gain = lqr(plant.A, plant.B, Matrix::Identity(10, 10), Matrix::Identity(5, 5))->gain;
  Random random(1);
  Matrix samples(runs * length, 10);
  Vector state;
  for (int k = 0; k < samples.rows(); ++k) {
    state = k % length == 0 ? Vector(0.2 * random.direction(10))
                            : Vector((plant.A + plant.B * gain) * state);
    samples.row(k) = model.to_user(state);
  }
  problem.safe_set.method = Method::data;
  problem.safe_set.trajectories = {samples};
  return problem;
}

TEST(Recorded, CleanRunsGiveTheirWholeHull) {
  const Problem problem = example("cart_pole");
  const Solved solved(problem, find_recorded);
  EXPECT_TRUE(solved.notes("whole hull of the 1000 samples"));
  const Matrix& samples = problem.safe_set.trajectories[0];
  for (Index k = 0; k < samples.rows(); ++k) EXPECT_LE(solved.gauge(samples.row(k)), 1 + 1e-10);
  expect_inside_the_samples(solved, samples);
}

TEST(Recorded, NoisyOrShortRunsKeepTheirInvariantPart) {
  const Problem clean = example("cart_pole");
  const double whole = Solved(clean, find_recorded).volume();
  Random random(2);
  Problem noisy = clean;
  noisy.safe_set.trajectories[0] +=
      0.01 * random.normal(1000, 4) * clean.constraints.state.upper.asDiagonal();
  Problem cut = clean;
  cut.safe_set.trajectories[0].resize(200, 4);
  for (Index run = 0; run < 40; ++run) {
    cut.safe_set.trajectories[0].middleRows(5 * run, 5) =
        clean.safe_set.trajectories[0].middleRows(25 * run, 5);
  }
  for (const Problem* problem : {&noisy, &cut}) {
    const Solved solved(*problem, find_recorded);
    EXPECT_TRUE(solved.notes("were dropped"));
    EXPECT_GT(solved.volume(), (problem == &noisy ? 0.9 : 0.3) * whole);
    expect_inside_the_samples(solved, problem->safe_set.trajectories[0]);
  }
}

TEST(Recorded, WorksInTenStates) {
  Problem problem = recorded_chain(20, 40);
  EXPECT_TRUE(Solved(problem, find_recorded).notes("whole hull"));
  problem = recorded_chain(100, 4);
  Matrix& samples = problem.safe_set.trajectories[0];
  samples += 0.02 * Random(3).normal(samples.rows(), 10);
  const Solved solved(problem, find_recorded);
  EXPECT_TRUE(solved.notes("were dropped"));
  expect_inside_the_samples(solved, samples);
}

TEST(Recorded, NamesWhatIsWrongWithUselessRuns) {
  Problem problem = boxed(Matrix{{1.5, 0}, {0, 1.5}}, Matrix{{1}, {0}});
  problem.equilibrium = {Vector::Zero(2), Vector::Zero(1)};
  problem.safe_set.trajectories = {signed_axes(2)};
  refusal_of(problem, find_recorded, "No part of it");
  problem.safe_set.trajectories = {Matrix{{1, 1}, {-1, -1}}};
  EXPECT_THROW(Solved(problem, find_recorded), Refusal);
}

}  // namespace
}  // namespace setcbf::internal
