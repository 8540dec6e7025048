#include "design/summary_text.hpp"

#include <gmock/gmock.h>

namespace setcbf::internal {
namespace {

TEST(SummaryText, NamesEachRepresentationAndNoOtherAsOneOfThem) {
  const char* cases[][3] = {{"halfspaces", "7 facets", "a polytope of 7 facets"},
                            {"vertices", "7 vertices", "the hull of 7 vertices"},
                            {"zonotope", "7 generators", "a zonotope of 7 generators"},
                            {"predictive", "7 steps", "the feasible set of a 7-step problem"},
                            {"ellipsoid", "7 parts", "a set of size 7"}};
  for (const auto& [representation, size, description] : cases) {
    Summary summary;
    summary.representation = representation;
    summary.size = 7;
    EXPECT_EQ(set_size_text(summary), size);
    EXPECT_THAT(to_text(summary), testing::HasSubstr(description));
  }
}

TEST(SummaryText, RoundsAnUpperBoundUp) {
  EXPECT_EQ(percent_at_most(0.008401), "0.841%");
  EXPECT_EQ(percent_at_most(0.25), "25%");
}

}  // namespace
}  // namespace setcbf::internal
