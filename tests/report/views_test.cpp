// The outlines that the report draws, against known areas.
#include "report/views.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "filter/make_design.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {
namespace {

double outline_area(const Outline& outline) {
  double twice = 0;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const PlanePoint& next = outline[(i + 1) % outline.size()];
    twice += outline[i][0] * next[1] - outline[i][1] * next[0];
  }
  return twice / 2;
}

double area_in_user_units(const Outline& outline, const Design& of, const StatePair& pair) {
  const Vector& scale = model_of(of).frame.x_scale;
  return outline_area(outline) * scale(pair[0]) * scale(pair[1]);
}

TEST(Views, AThinSlantedEllipseIsTracedBothWays) {
  // |M p| <= 1 for M = [1 0; 1000 -1000], whose area is pi / 1000.
  const Outline by_rays =
      trace_by_rays([](const PlanePoint& d) { return 1 / std::hypot(d[0], 1000 * (d[0] - d[1])); });
  const Outline by_support = trace_by_support(
      [](const PlanePoint& d) {
        const double along = d[0] + d[1];
        const double across = -d[1] / 1000;
        const double length = std::hypot(along, across);
        return PlanePoint{along / length, (along - across / 1000) / length};
      },
      1e-3);
  EXPECT_NEAR(outline_area(by_rays) * 1000, M_PI, 0.007);
  EXPECT_NEAR(outline_area(by_support) * 1000, M_PI, 0.007);
}

TEST(Views, AFailedOracleGivesNoOutlineRatherThanAWrongOne) {
  for (const int good_calls : {0, 2, 9}) {
    int calls = 0;
    const auto circle = [&](const PlanePoint& direction) {
      return calls++ < good_calls ? std::optional(direction) : std::nullopt;
    };
    EXPECT_TRUE(trace_by_support(circle, 1e-3).empty());
  }
}

// The parallelepiped of (1, 0, 0), (0, 1, 0) and (1, 1, 1). Over the first two states its slice is
// a square of area 4, and its projection a hexagon of area 12.
TEST(Views, EveryFormOfOneSetHasTheSameSliceAndProjection) {
  for (const std::string form :
       {"generators: [[1, 0, 1], [0, 1, 1], [0, 0, 1]]",
        "H: [[1, 0, -1], [-1, 0, 1], [0, 1, -1], [0, -1, 1], [0, 0, 1], [0, 0, -1]],"
        " h: [1, 1, 1, 1, 1, 1]",
        "vertices: [[2, 2, 1], [0, 2, 1], [2, 0, 1], [0, 0, 1],"
        " [-2, -2, -1], [0, -2, -1], [-2, 0, -1], [0, 0, -1]]"}) {
    SCOPED_TRACE(form);
    const Design given = design(parse_problem(R"(
system: {A: [[0.5, 0, 0], [0, 0.5, 0], [0, 0, 0.5]], B: [[1], [0], [0]]}
constraints: {state: {lower: [-3, -40, -5], upper: [3, 40, 5]}, input: {lower: -1, upper: 1}}
safe_set: {method: given, )" + form + "}"));
    const StatePair pair{0, 1};
    BarrierSlicer slicer(given);
    EXPECT_TRUE(slicer.homogeneous());
    EXPECT_NEAR(area_in_user_units(slicer.level_line(pair, 0), given, pair), 4, 0.01);
    EXPECT_NEAR(area_in_user_units(slicer.level_line(pair, 0.5), given, pair), 1, 0.01);
    SetProjector projector(record_of(given).set, model_of(given).plant);
    EXPECT_NEAR(area_in_user_units(projector.project(pair), given, pair), 12, 1e-6);
    EXPECT_NEAR(area_in_user_units(limits_outline(model_of(given).actual.state_limits,
                                                  model_of(given).frame, pair, true),
                                   given, pair),
                480, 1e-6);
  }
}

TEST(Views, ASliceOfTheLimitsDiffersFromTheirProjection) {
  const Design coupled = design(parse_problem(R"(
system: {A: [[0.5, 0, 0], [0, 0.5, 0], [0, 0, 0.5]], B: [[1], [0], [0]]}
constraints:
  state: {lower: -2, upper: 2, H: [[1, 0, 1]], h: [1]}
  input: {lower: -1, upper: 1}
)"));
  const StatePair pair{0, 1};
  const Model& model = model_of(coupled);
  EXPECT_NEAR(area_in_user_units(limits_outline(model.actual.state_limits, model.frame, pair, true),
                                 coupled, pair),
              12, 1e-6);
  EXPECT_NEAR(
      area_in_user_units(limits_outline(model.actual.state_limits, model.frame, pair, false),
                         coupled, pair),
      16, 1e-6);
}

TEST(Views, APredictiveSetOfTwoStatesIsItsOwnProjection) {
  Problem problem = load_problem(test::source_path("tests/data/known/double_integrator.yaml"));
  problem.safe_set = {};
  problem.safe_set.method = Method::mpc;
  problem.safe_set.horizon = 12;
  problem.safe_set.max_facets = 0;
  const Design predictive = design(problem);
  ASSERT_EQ(predictive.summary().representation, "predictive");
  const StatePair pair{0, 1};
  const Outline slice = BarrierSlicer(predictive).level_line(pair, 0);
  const Outline shadow =
      SetProjector(record_of(predictive).set, model_of(predictive).plant).project(pair);
  EXPECT_NEAR(area_in_user_units(slice, predictive, pair), 57.291667, 0.25);
  EXPECT_NEAR(area_in_user_units(shadow, predictive, pair), 57.291667, 0.25);
}

}  // namespace
}  // namespace setcbf::internal
