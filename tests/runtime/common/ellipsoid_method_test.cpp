#include <gtest/gtest.h>

#include "base/random.hpp"
#include "runtime/common/ellipsoid_method.hpp"

namespace setcbf::test {
namespace {

using Eigen::Index;

using internal::Index;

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
  runtime::EllipsoidMethod<Real> search(static_cast<int>(size), arena);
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

TEST(EllipsoidMethod, FindsAPlantedOptimumWithinItsBound) {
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
