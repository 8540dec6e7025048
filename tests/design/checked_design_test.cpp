#include "design/checked_design.hpp"

#include <gmock/gmock.h>

#include "support/designs.hpp"

namespace setcbf::internal {
namespace {

// Under x+ = x + u with |u| <= 1, the set |x| <= 4 contracts by 3 / 4 at best.
TEST(CheckedDesign, ProvesTheContractionAndRefusesABetterClaim) {
  Record record = record_of(design(test::integrator()));
  record.problem.filter.auto_shrink = true;
  CheckedDesign checked;
  check_record(record, checked);
  EXPECT_NEAR(checked.proof.contraction, 0.75, 1e-12);
  EXPECT_EQ(checked.shrink(), checked.proof.contraction);

  record.problem.safe_set.contraction = 0.74;
  EXPECT_THAT(test::refusal_from([&] { check_record(record, checked); }),
              testing::HasSubstr("the set contracts as stated"));
}

}  // namespace
}  // namespace setcbf::internal
