#include <gtest/gtest.h>

#include "base/random.hpp"
#include "setcbf/filter.hpp"
#include "sets/zonotope_factors.hpp"
#include "synthesis/zonotope/volume.hpp"

namespace setcbf::internal {
namespace {

TEST(ZonotopeVolume, TheSampledValueAndGradientMatchTheExactOnes) {
  Random random(4);
  for (const Index count : {8, 20}) {
    Generators generators;
    for (int j = 0; j < count; ++j) generators.append(random.direction(4), random.uniform(), 0, j);
    const Blocks whole{{0, 1, 2, 3}};
    const LogVolume found = log_volume(
        generators, whole, preconditioner_for(generators, whole).value_or(Preconditioner{}));
    const auto exact = [&](const Matrix& edges) {
      return std::log(exact_volume({edges, Vector::Ones(count), Vector::Ones(count)}).value_or(0));
    };
    const double tolerance = count == 8 ? 1e-5 : 0.03;
    const double value = exact(generators.matrix());
    EXPECT_NEAR(found.value, value, tolerance);
    const Matrix change = random.normal(4, count).normalized();
    EXPECT_NEAR(found.gradient.cwiseProduct(change).sum(),
                (exact(generators.matrix() + 1e-7 * change) - value) / 1e-7, tolerance);
  }
}

}  // namespace
}  // namespace setcbf::internal
