// The check of a step and its fallback, with the solver's answer spoilt on purpose.
#include <gmock/gmock.h>

#include "filter/designs.hpp"
#include "runtime/slack_search.hpp"
#include "support/attack.hpp"
#include "support/build_kind.hpp"

namespace setcbf::test {
namespace {

using internal::Index;

class SpoiltSolver : public testing::TestWithParam<const char*> {};

TEST_P(SpoiltSolver, BreaksNoLimit) {
  Problem problem = problem_at(GetParam());
  const Design safe = design(problem);
  for (const Precision precision : {Precision::float64, Precision::float32}) {
    const auto backend = on_runtime(safe, precision, 0.3);
    Attack attack(safe, *backend);
    const int steps = kSanitized ? 500 : 30'000;
    attack.from_rest(steps, 1);
    for (const double s : {1.0, 0.05}) attack.from_boundary(steps / 5, s);
    const AttackOutcome& outcome = attack.outcome();
    EXPECT_EQ(outcome.violations, 0);
    EXPECT_EQ(outcome.unpromised, 0);
    EXPECT_GT(outcome.count(Status::solver_limit), steps / 50);
    EXPECT_LT(outcome.least_h, 0.02);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Fallback, SpoiltSolver,
    testing::Values("examples/pmsm.yaml", "examples/cart_pole.yaml", "examples/pendulum_chain.yaml",
                    "tests/data/known/never_converges.yaml",
                    "tests/data/faults/uneven_weights.yaml", "tests/data/unlisted/predictive.yaml",
                    "tests/data/unlisted/zonotope.yaml", "tests/data/unlisted/vertices.yaml",
                    "tests/data/unlisted/given_terminal.yaml"));

TEST(Fallback, GoesAsFarTowardsTheRequestAsTheBarrierAllows) {
  const Design safe = design(integrator());
  const auto backend = on_runtime(safe, Precision::float64, 1);
  const double x = 3;
  int replaced = 0;
  for (int trial = 0; trial < 200; ++trial) {
    double u = 1;
    double h = 0;
    if (backend->step(&x, &u, 0.5, &u, &h) != Status::solver_limit) continue;
    ++replaced;
    EXPECT_NEAR(u, 0.5, 1e-12);
    EXPECT_EQ(h, 0.25);
  }
  EXPECT_GT(replaced, 20);
}

TEST(Fallback, ShowsInHWhenNoInputPasses) {
  Problem problem = known("double_integrator");
  problem.filter.rho = 0.1;
  problem.filter.reuse_gauge = true;
  Filter filter(design(problem));
  filter(Vector::Zero(2), vector_of({0}));
  // The prediction puts this state at the equilibrium, and nothing can stop it.
  const Result& result = filter(vector_of({5, 4}), vector_of({1}));
  EXPECT_LT(result.h, 0);
  EXPECT_EQ(result.status, Status::solver_limit);
  EXPECT_NEAR(result.u(0), -1, 1e-6);
}

/// Rows that all have the level 0.5 at a planted point, and whose normals surround it. Where they
/// span fewer directions than there are, the best points are a thin strip.
template <class Real>
void expect_planted_level(Index size, Index spanned, Real tolerance, internal::Random& random) {
  const Matrix basis = random.normal(spanned, size);
  Matrix normals = random.normal(3 * spanned, spanned) * basis;
  normals.row(0) = -normals.bottomRows(normals.rows() - 1).colwise().sum();
  const Vector planted = 0.9 * random.direction(size);
  const auto level_at = [&](const Real* v, Real* normal) {
    Vector offset = -planted;
    for (Index j = 0; j < size; ++j) offset(j) += v[j];
    Index worst = 0;
    const double level = 0.5 + (normals * offset).maxCoeff(&worst);
    for (Index j = 0; j < size; ++j) normal[j] = static_cast<Real>(normals(worst, j));
    return static_cast<Real>(level);
  };
  std::vector<Real> numbers(200);
  runtime::Arena<Real> arena{numbers.data()};
  runtime::SlackSearch<Real> search(static_cast<int>(size), arena);
  std::fill_n(search.low(), size, Real{-1});
  std::fill_n(search.high(), size, Real{1});
  const auto m = static_cast<double>(size);
  const double range = 2 * normals.cwiseAbs().rowwise().sum().maxCoeff();
  const auto bound = static_cast<int>(2 * m * (m + 1) * std::log(std::sqrt(m) * range / tolerance));
  std::vector<Real> best(size);
  search.run([](const Real*, runtime::Row<Real>&) { return false; }, level_at, 0, tolerance, bound,
             INFINITY, best.data());
  EXPECT_LE(level_at(best.data(), search.normal()), 0.5 + 2 * tolerance) << size << " " << spanned;
}

TEST(SlackSearch, FindsAPlantedOptimumWithinItsBound) {
  internal::Random random(3);
  for (int trial = 0; trial < 200; ++trial) {
    const Index size = 1 + random.below(5);
    const Index spanned = 1 + random.below(size);
    expect_planted_level<double>(size, spanned, 1e-11, random);
    expect_planted_level<float>(size, spanned, 1e-5F, random);
  }
}

}  // namespace
}  // namespace setcbf::test
