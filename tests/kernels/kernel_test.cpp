#include <gtest/gtest.h>

#include <cstdlib>

#include "base/random.hpp"
#include "filter/design_data.hpp"
#include "support/designs.hpp"

namespace setcbf::test {
namespace {

/// On a machine with AVX2, one of the two has its loops unrolled for the plant's sizes.
void expect_kernels_agree(const Problem& problem) {
  const Design made = design(problem);
  Filter fastest(made);
  setenv("SETCBF_PORTABLE", "1", 1);
  EXPECT_STREQ(internal::kernel_instruction_set(), "portable");
  Filter portable(made);
  unsetenv("SETCBF_PORTABLE");

  const internal::Frame& frame = internal::model_of(made).frame;
  internal::Random random(1);
  int modified = 0;
  for (int k = 0; k < 300; ++k) {
    Vector x = frame.x_eq;
    Vector request = frame.u_eq;
    for (int i = 0; i < x.size(); ++i) x(i) += 0.1 * frame.x_scale(i) * random.normal();
    for (int j = 0; j < request.size(); ++j) request(j) += frame.u_scale(j) * random.normal();
    const Result& one = fastest(x, request, 0.05);
    const Result& other = portable(x, request, 0.05);
    ASSERT_EQ(one.status, other.status) << k;
    ASSERT_NEAR(one.h, other.h, 1e-9) << k;
    if (one.status != Status::modified) continue;
    ++modified;
    for (int j = 0; j < request.size(); ++j)
      ASSERT_NEAR(one.u(j), other.u(j), 1e-7 * frame.u_scale(j)) << k;
  }
  EXPECT_GT(modified, 30);
}

TEST(Kernels, AgreeOnListedFacets) {
  expect_kernels_agree(integrator());
  expect_kernels_agree(problem_at("examples/pmsm.yaml"));
}

TEST(Kernels, AgreeOnEachOracle) {
  for (const char* name : {"vertices", "zonotope", "predictive", "implicit"}) {
    SCOPED_TRACE(name);
    expect_kernels_agree(unlisted(name));
  }
}

}  // namespace
}  // namespace setcbf::test
