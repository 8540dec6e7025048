#include <gtest/gtest.h>

#include "base/random.hpp"
#include "support/designs.hpp"

namespace setcbf::test {
namespace {

TEST(Scaling, MakesTheUnitsIrrelevant) {
  Filter plain(design(known("double_integrator")));
  Filter mixed(design(known("mixed_units")));
  internal::Random random(5);
  for (int k = 0; k < 500; ++k) {
    const Vector x = 3 * random.normal(2, 1);
    const Vector u = random.normal(1, 1);
    const Result& wanted = plain(x, u);
    const Result& got = mixed(Vector(x.cwiseProduct(vector_of({1e-4, 1e5}))), Vector(1e3 * u));
    ASSERT_EQ(got.status, wanted.status);
    ASSERT_NEAR(got.h, wanted.h, 1e-9);
    ASSERT_NEAR(got.u(0) / 1e3, wanted.u(0), 1e-8);
  }
}

}  // namespace
}  // namespace setcbf::test
