#include <gtest/gtest.h>

#include "filter/make_design.hpp"
#include "learn/learned_designs.hpp"
#include "setcbf/filter.hpp"
#include "setcbf/learn.hpp"

namespace setcbf::internal {
namespace {

TEST(LearnedFacets, AreFewerProvedAndWithinTheirError) {
  for (const char* more : {"}\nsafe_set: {method: mpc, horizon: 40}\n",
                           "}\ndisturbance: {lower: -0.002, upper: 0.002}\n",
                           "}\nsafe_set: {method: zonotope, size: 30}\n"}) {
    SCOPED_TRACE(more);
    const Design exact = cart_design(more);
    LearnOptions options;
    options.error = 0.05;
    const Design learned = deserialize(serialize(learn(exact, options)));
    const Summary& summary = learned.summary();
    EXPECT_EQ(summary.guarantee, Guarantee::proved);
    EXPECT_TRUE(summary.learned->error_proved);
    EXPECT_LE(summary.learned->error, 0.05);
    EXPECT_LT(summary.size, exact.summary().size * (summary.method == "zonotope" ? 2 : 1));
    expect_error_within_claim(learned, exact);
    EXPECT_EQ(broken_steps(learned, 5'000), 0);
  }
}

TEST(LearnedFacets, KeepToABudgetOrRefuse) {
  const Design exact = cart_design();
  LearnOptions options;
  options.max_facets = 10;
  const Design coarse = learn(exact, options);
  EXPECT_LE(coarse.summary().size, 10);
  EXPECT_EQ(coarse.summary().guarantee, Guarantee::unproved);
  EXPECT_TRUE(coarse.summary().learned->error_proved);
  expect_error_within_claim(coarse, exact);
  options.max_facets = 30;
  const Design learned = learn(exact, options);
  EXPECT_LE(learned.summary().size, 30);
  EXPECT_EQ(learned.summary().guarantee, Guarantee::proved);
  expect_error_within_claim(learned, exact);
  options.error = 1e-4;
  EXPECT_THROW(learn(exact, options), Refusal);
  // Learning again starts from the exact set, not from the coarse fit.
  options.max_facets = 400;
  expect_error_within_claim(learn(learned, options), exact);
}

TEST(LearnedFacets, CannotClaimASmallerError) {
  LearnOptions options;
  options.error = 0.05;
  Record record = record_of(learn(cart_design(), options));
  record.learned->error *= 0.99;
  EXPECT_THROW(make_design(record), Refusal);
  record.learned->error /= 2;
  record.learned->error_proved = false;
  EXPECT_THROW(make_design(record), Refusal);
  record.learned->source.reset();
  EXPECT_THROW(make_design(record), InputError);
}

}  // namespace
}  // namespace setcbf::internal
