#include "model/parameters/courses.hpp"

#include <gtest/gtest.h>

#include "support/files.hpp"

namespace setcbf::internal {
namespace {

void check_courses(std::vector<ParameterCourse> courses, Vector x0 = {}) {
  Problem problem;
  problem.parameters = {{"speed", "", Vector{{0, 1}}, true, 0.1}, {"load", "", Vector{{1, 3}}}};
  problem.simulation.parameters = std::move(courses);
  problem.simulation.x0 = std::move(x0);
  validate_courses(problem.simulation, Parameters(problem), 2);
}

TEST(Courses, GivenValuesKeepTheRangeAndTheRate) {
  const auto given = [](const char* name, const Vector& values) {
    check_courses({{name, Motion::given, values}});
  };
  EXPECT_NO_THROW(given("speed", Vector{{0.6, 0.7, 0.8, 0.9, 1, 0.9}}));
  EXPECT_NO_THROW(given("load", Vector{{1, 3, 1}}));
  test::expect_input_error(
      [&] {
        given("speed", Vector{{0.7, 0.8000001}});
      },
      {"simulation.parameters.speed", "entry 2", "rate of speed is 0.1"});
  test::expect_input_error([&] { given("load", Vector{{1, 3.5}}); }, {"is 3.5", "[1, 3]"});
  test::expect_input_error([&] { given("load", Vector{{std::nan("")}}); }, {"is nan"});
  test::expect_input_error([&] { given("load", {}); }, {"no value"});
}

TEST(Courses, EachBelongsToOneParameter) {
  test::expect_input_error([] { check_courses({{"sped"}}); }, {"did you mean 'speed'?"});
  test::expect_input_error([] { check_courses({{"load"}, {"load"}}); }, {"two courses"});
  test::expect_input_error(
      [] {
        check_courses({{"load", Motion::sweep, Vector{{2.0}}}});
      },
      {"Motion::given"});
}

TEST(Courses, TheFirstStateMayHoldTheMeasuredParameters) {
  EXPECT_NO_THROW(check_courses({}, Vector{{5, 5}}));
  EXPECT_NO_THROW(check_courses({}, Vector{{5, 5, 1}}));
  test::expect_input_error([] { check_courses({}, Vector{{5, 5, 2}}); }, {"x0: entry 3 is 2"});
  test::expect_input_error([] { check_courses({}, Vector{{5, 5, 1, 1}}); }, {"has 4 numbers"});
  test::expect_input_error(
      [] {
        check_courses({{"speed", Motion::given, Vector{{0.5}}}}, Vector{{5, 5, 1}});
      },
      {"starts at 0.5", "starts speed at 1"});
}

}  // namespace
}  // namespace setcbf::internal
