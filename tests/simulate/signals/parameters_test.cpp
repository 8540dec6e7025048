#include "simulate/signals/parameters.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace setcbf::internal {
namespace {

/// The values in one run of a measured parameter in [-1, 2], beside one state.
std::vector<double> course_values(const ParameterCourse& course, std::optional<double> rate,
                                  int steps, int run = 0, const Vector& x0 = {}) {
  Problem problem;
  problem.system.A = Matrix::Zero(1, 1);
  problem.parameters = {{"p", "", Vector{{-1, 2}}, true, rate}};
  SimulationOptions options;
  options.steps = steps;
  options.runs = 4;
  options.x0 = x0;
  options.parameters = {course};
  ParameterSource source(problem, options);
  std::vector<double> values{source.start(run, run)(0)};
  while (static_cast<int>(values.size()) < steps) values.push_back(source.next()(0));
  return values;
}

using CourseValues = std::vector<double>;

TEST(ParameterSource, ASweepGoesFromEndToEndAtFullRate) {
  EXPECT_EQ(course_values({"p"}, 1.25, 8), (CourseValues{-1, 0.25, 1.5, 2, 0.75, -0.5, -1, 0.25}));
  EXPECT_EQ(course_values({"p"}, 1, 4, 0, Vector{{0, 1}}), (CourseValues{1, 2, 1, 0}));
  EXPECT_EQ(course_values({"p"}, {}, 8), (CourseValues{-1, 0.5, 2, 0.5, -1, 0.5, 2, 0.5}));
  for (int run = 0; run < 4; ++run)
    EXPECT_EQ(course_values({"p"}, 0, 3, run), CourseValues(3, run - 1.0));
}

TEST(ParameterSource, TheLastGivenValueHolds) {
  EXPECT_EQ(course_values({"p", Motion::given, Vector{{0, 1}}}, 1, 4), (CourseValues{0, 1, 1, 1}));
}

TEST(ParameterSource, EveryMotionCoversTheRangeAndKeepsTheRateExactly) {
  for (const Motion motion : {Motion::sweep, Motion::random, Motion::extremes}) {
    for (const double rate : {0.07, 0.1, 5.0}) {
      const CourseValues values = course_values({"p", motion}, rate, 20'000);
      double fastest = 0;
      for (std::size_t k = 1; k < values.size(); ++k)
        fastest = std::max(fastest, std::abs(values[k] - values[k - 1]));
      EXPECT_LE(fastest, rate);
      EXPECT_GT(fastest, 0.9 * std::min(rate, 3.0));
      const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
      EXPECT_TRUE(*least >= -1 && *least < -0.9) << *least;
      EXPECT_TRUE(*greatest <= 2 && *greatest > 1.9) << *greatest;
    }
  }
}

TEST(ParameterSource, ExtremesRestAtTheEndsAndReverseOnTheWay) {
  const CourseValues values = course_values({"p", Motion::extremes}, 0.125, 20'000);
  int rests = 0;
  int reversals = 0;
  for (std::size_t k = 1; k + 1 < values.size(); ++k) {
    const bool end = values[k] == -1 || values[k] == 2;
    rests += end && values[k + 1] == values[k] ? 1 : 0;
    reversals += !end && values[k + 1] == values[k - 1] ? 1 : 0;
    EXPECT_TRUE(end || std::abs(values[k + 1] - values[k]) == 0.125) << k;
  }
  EXPECT_GT(rests, 1000);
  EXPECT_GT(reversals, 10);

  const CourseValues jumps = course_values({"p", Motion::extremes}, {}, 2000);
  const auto high = std::count(jumps.begin(), jumps.end(), 2);
  EXPECT_EQ(high + std::count(jumps.begin(), jumps.end(), -1), 2000);
  EXPECT_TRUE(high > 0 && high < 2000);
}

TEST(ParameterSource, RunsDifferUnlessAGivenStateNeedsOneStart) {
  const ParameterCourse random{"p", Motion::random};
  EXPECT_EQ(course_values(random, 0.1, 50, 1), course_values(random, 0.1, 50, 1));
  EXPECT_NE(course_values(random, 0, 1, 1), course_values(random, 0, 1, 2));
  EXPECT_EQ(course_values(random, 0.1, 1, 1, Vector::Zero(1)), CourseValues{0.5});
}

}  // namespace
}  // namespace setcbf::internal
