// The runtime against a brute-force solver, on random rows that need not be invariant.
#include <gtest/gtest.h>

#include "base/random.hpp"
#include "filter/engine.hpp"
#include "support/brute_force.hpp"
#include "support/build_kind.hpp"

namespace setcbf::test {
namespace {

using internal::Random;

/// Small whole numbers make ties, parallel rows and shared corners common.
Matrix random_entries(Random& random, Index rows, Index columns, bool whole) {
  const Matrix values = random.normal(rows, columns);
  return whole ? Matrix(values.array().round() / 2) : values;
}

/// A plant in the user's units with a scale of 1, a polytope, and the runtime's data for both.
struct RandomFilter {
  RandomFilter(Random& random, int kind) {
    const Index n = 1 + random.below(4);
    const Index m = 1 + random.below(kind == 7 || kind == 4 ? 2 : 3);
    const bool whole = kind % 2 == 1;
    problem.system.A = 0.6 * random_entries(random, n, n, whole);
    problem.system.B = (kind == 2 ? 0.0 : 0.5) * random_entries(random, n, m, whole);
    if (kind == 4) problem.system.B.row(0).setZero();
    problem.constraints.input = Region::box(-1, 1);
    if (m > 1) {
      problem.constraints.input.H = random_entries(random, 2, m, whole);
      problem.constraints.input.h = Vector::Ones(2);
    }
    const Matrix root = random.normal(m, m);
    problem.filter.weights = root * root.transpose() + 0.1 * Matrix::Identity(m, m);
    if (random.below(3) == 0) problem.disturbance = Region::box(-0.05, 0.1);
    shrink = random.below(3) == 0 ? 0.8 : 1;

    rows =
        internal::stack(random_entries(random, m == 3 ? 1 : 3, n, whole), Matrix::Identity(n, n));
    rows = internal::stack(rows, -Matrix::Ones(1, n));
    if (kind == 6) rows = internal::stack(rows, internal::stack(rows.row(0), 0.5 * rows.row(0)));
    if (kind == 7 || kind == 4) {
      rows = internal::stack(rows, -rows);
      if (problem.disturbance && kind == 7) problem.disturbance = Region::box(-0.1, 0.1);
    }
    data.model = internal::make_model(
        problem, {Vector::Zero(n), Vector::Zero(m), Vector::Ones(n), Vector::Ones(m)});
    const internal::Layout layout{data.model, data.proof, problem.disturbance.has_value(),
                                  data.storage};
    internal::Polytope set;
    set.rows = rows;
    const internal::SetTables tables = internal::lay_out(set, layout);
    data.set = tables.data;
    data.numerics = internal::make_numerics(
        {data.model, data.proof, tables.rounding, layout.robust, false}, false);
    data.filter = internal::lay_out_filter(problem.filter, shrink, tables, data.numerics, layout);
  }

  Problem problem;
  Matrix rows;
  double shrink;
  internal::DesignData data;
};

struct Expected {
  Vector u;
  bool best_effort;
  bool borderline;  ///< The margin decides whether a condition can be met.
};

Expected by_brute_force(const RandomFilter& filter, const Vector& x, const Vector& request,
                        double s) {
  const internal::Sampled& plant = filter.data.model.sampled;
  const internal::Halfspaces limits = internal::halfspaces(plant.input_limits);
  Inequalities admissible{limits.H, limits.h};
  const Matrix normals = filter.rows * plant.B;
  const Vector constants = filter.rows * plant.A * x;
  bool borderline = false;
  if (filter.problem.disturbance) {
    const Vector room = 1 - (constants + plant.disturbance.support(filter.rows)).array();
    const double raise = least_raise(admissible, {normals, room});
    borderline = std::abs(raise) < 1e-6;
    if (raise <= 0) admissible = admissible.with(normals, room);
  }
  const double h = 1 - std::max(0.0, (filter.rows * x).maxCoeff()) / filter.shrink;
  const Vector room = filter.shrink * (1 - (1 - s) * h) - constants.array();
  const double raise = least_raise(admissible, {normals, room});
  const Inequalities all = admissible.with(normals, room.array() + std::max(raise, 0.0));
  return {nearest_point(all, request, filter.problem.filter.weights), raise > 0,
          borderline || std::abs(raise) < 1e-6};
}

Vector random_request(Random& random, Index m, int kind) {
  const Vector request = random.normal(m, 1);
  if (kind == 0) return 1e12 * request;
  if (kind == 1) return request.cwiseSign();
  return kind == 2 ? Vector(0.2 * request) : request;
}

TEST(FilterProperty, AgreesWithBruteForce) {
  std::array<int, 6> seen{};
  for (int seed = 0; seed < (kSanitized ? 24 : 160); ++seed) {
    Random random(seed);
    RandomFilter filter(random, seed % 8);
    internal::DesignData& data = filter.data;
    data.make_kernel = [&](runtime::Arena<double>& arena) {
      const auto& set = std::get<runtime::HalfspaceData<double>>(data.set);
      return seed % 3 == 0 ? std::unique_ptr<internal::Kernel>(
                                 internal::portable::new_kernel(data.filter, set, arena))
                           : internal::make_online_kernel(data, arena);
    };
    const internal::KernelInstance bench(data);
    const internal::Sampled& plant = data.model.sampled;
    for (int trial = 0; trial < 8; ++trial) {
      SCOPED_TRACE("seed " + std::to_string(seed) + ", trial " + std::to_string(trial));
      const Vector x =
          (trial < 5 ? 0.4 : 1.5) * random_entries(random, plant.A.rows(), 1, seed % 4 == 3);
      const Vector request = random_request(random, plant.B.cols(), trial % 4);
      const double s = trial == 2 ? 1 : random.uniform(0.01, 1);
      Vector u(request.size());
      double h = 0;
      const int code = bench.kernel().step(x.data(), request.data(), s, {}, u.data(), &h);
      ASSERT_LE(code, frame_best_effort);
      ASSERT_TRUE(plant.input_limits.contains(u));
      ASSERT_TRUE(code != frame_passed || u == request);
      const Expected expected = by_brute_force(filter, x, request, s);
      if (expected.borderline) continue;
      ++seen.at(code);
      ASSERT_EQ(code == frame_best_effort, expected.best_effort);
      ASSERT_LT((u - expected.u).norm(), 1e-6) << u.transpose() << " | " << expected.u.transpose();
    }
  }
  for (int code = 0; code < 3; ++code) EXPECT_GT(seen.at(code), 10);
}

TEST(FilterProperty, GivesAnInputWithinTheLimitsAtTheIterationBound) {
  int stopped = 0;
  for (int seed = 0; seed < 100; ++seed) {
    Random random(seed);
    RandomFilter filter(random, 0);
    internal::DesignData& data = filter.data;
    data.filter.tuning.iteration_bound = 1 + seed % 3;
    data.make_kernel = [&](runtime::Arena<double>& arena) {
      return internal::make_online_kernel(data, arena);
    };
    const Vector x = random.normal(data.filter.plant.states, 1);
    Vector u = 3 * random.normal(data.filter.plant.inputs, 1);
    double h = 0;
    const int code =
        internal::KernelInstance(data).kernel().step(x.data(), u.data(), 7, {}, u.data(), &h);
    stopped += code == frame_solver_limit ? 1 : 0;
    EXPECT_TRUE(data.model.sampled.input_limits.contains(u));
  }
  EXPECT_GT(stopped, 20);
}

}  // namespace
}  // namespace setcbf::test
