#include <gmock/gmock.h>

#include "support/hardware.hpp"

namespace setcbf::test {
namespace {

const Design& noisy_rail() {
  static const Design made = design(rail("measurement_error: {lower: -0.001, upper: 0.001}"));
  return made;
}

/// A carriage that coasts at 0.5 m/s against its friction.
class MeasuredSteps : public testing::Test {
 protected:
  static Vector state_at(int sample) { return vector_of({0.2 + 0.01 * sample, 0.5}); }
  const Result& step(const Vector& x) { return filter_(x, vector_of({1}), 1); }

  void SetUp() override {
    for (int k = 0; k < 10; ++k) ASSERT_EQ(step(state_at(k)).status, Status::passed);
  }

  Filter filter_{noisy_rail()};
};

TEST_F(MeasuredSteps, ADroppedSampleIsReportedOnce) {
  const Result& result = step(state_at(11));
  EXPECT_EQ(result.status, Status::best_effort);
  EXPECT_NEAR(result.h, filter_.barrier(state_at(11)), 1e-12);
  EXPECT_EQ(step(state_at(12)).status, Status::passed);
}

TEST_F(MeasuredSteps, AnOutlierIsReportedAndSoIsTheWayBack) {
  EXPECT_EQ(step(state_at(10) + vector_of({0, 0.1})).status, Status::best_effort);
  EXPECT_EQ(step(state_at(11)).status, Status::best_effort);
  EXPECT_EQ(step(state_at(12)).status, Status::passed);
}

TEST_F(MeasuredSteps, AnErrorWithinTheBoundsIsMostlyFilteredOut) {
  const Vector measured = state_at(10) + vector_of({-0.001, 0});
  const double exact = filter_.barrier(state_at(10));
  const Result& result = step(measured);
  EXPECT_EQ(result.status, Status::passed);
  EXPECT_LT(std::abs(result.h - exact), std::abs(filter_.barrier(measured) - exact) / 2);
}

TEST_F(MeasuredSteps, TheEstimateStartsAfreshAfterABadStateAResetOrOnRequest) {
  EXPECT_EQ(step(vector_of({NAN, 0.5})).status, Status::bad_state);
  EXPECT_EQ(step(state_at(20)).status, Status::passed);
  filter_.reset();
  EXPECT_EQ(step(state_at(0)).status, Status::passed);
  filter_.forget_estimate();
  EXPECT_EQ(step(state_at(15)).status, Status::passed);
  EXPECT_EQ(step(vector_of({1e308, -1e308})).status, Status::best_effort);
  EXPECT_EQ(step(state_at(0)).status, Status::best_effort);
  EXPECT_EQ(step(state_at(1)).status, Status::passed);
}

TEST_F(MeasuredSteps, ACopyGoesOnFromTheSameEstimate) {
  Filter copy = filter_;
  const Vector measured = state_at(10) + vector_of({0.001, -0.001});
  EXPECT_EQ(copy(measured, vector_of({1}), 1).h, step(measured).h);
}

}  // namespace
}  // namespace setcbf::test
