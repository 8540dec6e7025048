#include <gtest/gtest.h>

#include "base/random.hpp"
#include "setcbf/filter.hpp"
#include "sets/safe_set.hpp"
#include "sets/zonotope_factors.hpp"
#include "support/lifted_gauge.hpp"

namespace setcbf::internal {
namespace {

TEST(ZonotopeGeometry, AProductOfAHexagonAndASegment) {
  Matrix generators(3, 6);
  generators << 1, 0, 1, -2, 0, 0, 0, 0, 0, 0, 0, 5, 0, 1, 1, 0, 0, 0;
  const Segments set{generators, Vector::Ones(6), Vector::Ones(6)};
  ASSERT_EQ(factors(set).size(), 2U);
  EXPECT_EQ(factors(set)[0].set.directions.cols(), 3);
  EXPECT_NEAR(exact_volume(set).value_or(0), 4 * (3 + 3 + 1) * 10, 1e-11);
  EXPECT_EQ(list_facets(set, 8).value_or(Matrix()).rows(), 8);
  EXPECT_FALSE(list_facets(set, 7));
}

TEST(ZonotopeGeometry, ListedFacetsGiveTheGauge) {
  Random random(3);
  for (Index n = 1; n <= 4; ++n) {
    Zonotope set;
    set.generators = (2 * random.normal(n, 9)).array().round();
    set.anchor = 0.9 * random.normal(9, 1).array().sin();
    const Matrix rows = list_facets(segments(set), 1000).value_or(Matrix::Zero(1, n));
    LiftedGauge gauge(lift(set, {}));
    for (int sample = 0; sample < 30; ++sample) {
      const Vector y = random.direction(n);
      EXPECT_NEAR((rows * y).maxCoeff(), gauge(y), 1e-9);
    }
  }
}

}  // namespace
}  // namespace setcbf::internal
