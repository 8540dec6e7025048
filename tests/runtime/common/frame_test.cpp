// One table of cases for every kind of step, on the host and in generated code.
#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <tuple>

#include "setcbf/setcbf.hpp"
#include "support/backends.hpp"
#include "support/paths.hpp"

namespace setcbf::test {
namespace {

enum class StepKind { online, law, network };
enum class Target { host, generated_double, generated_float };

constexpr double kRate = 0.3;

/// The set is |x| <= 4 with the last input in [-1, 1], so h = 1 - max(|x| / 4, |last input|).
Design frame_design(StepKind kind) {
  Design exact = design(parse_problem(R"(
system: {A: 0.5, B: 1}
constraints:
  state: {lower: -4, upper: 4}
  input: {lower: -1, upper: 1}
  input_rate: {lower: -0.3, upper: 0.3}
safe_set: {method: given, H: [[1, 0], [-1, 0], [0, 1], [0, -1]], h: [4, 4, 1, 1]}
filter: {s: 0.25}
)"));
  if (kind == StepKind::online) return exact;
  if (kind == StepKind::law) return make_explicit(exact);
  const ScratchFolder folder;
  std::ofstream(folder / "net.json") << R"({"layers": [
      {"weights": [[0.25, 0], [-0.25, 0], [0, 1], [0, -1]]},
      {"weights": [[1, 1, -1, -1], [0, 0, 1, 1]]}, {"weights": [[1, 1]]}]})";
  LearnOptions options;
  options.model = LearnedModel::mlp;
  options.weights = folder / "net.json";
  return learn(exact, options);
}

struct FrameCase {
  const char* what;
  double x;
  double request;
  double s;
  Status status;
  double u;
  double h;
};

/// In order: each input is remembered by the next case. A network's h is a little lower.
const FrameCase kFrameCases[] = {
    {"a safe request", 0, 0.125, 1, Status::passed, 0.125, 1},
    {"the memory is part of the state", 0, -0.0, 1, Status::passed, -0.0, 0.875},
    {"s of 0: the design's", 0, 0.3, 0, Status::bad_request, 0.25, 1},
    {"s above 1", 0, 0.25, 1.5, Status::bad_request, 0.25, 0.75},
    {"s not a number", 0, 0.25, NAN, Status::bad_request, 0.25, 0.75},
    {"the rate", 0, 0.9, 1, Status::modified, 0.55, 0.75},
    {"a request too far to compute with", 0, 1e30, 1, Status::modified, 0.85, 0.45},
    {"no state: towards rest at the rate", NAN, 0.85, 1, Status::bad_state, 0.55, NAN},
    {"no request: likewise", 0, NAN, 1, Status::bad_request, 0.25, 0.45},
    {"an infinite request", 0, -INFINITY, 1, Status::bad_request, 0, 0.75},
    {"an infinite state comes before a bad request", INFINITY, NAN, 2, Status::bad_state, 0, NAN},
    {"outside, best effort comes before a bad request", 40, NAN, 1, Status::best_effort, -0.3, -9},
};

class EveryStep : public testing::TestWithParam<std::tuple<StepKind, Target>> {};

TEST_P(EveryStep, FollowsTheFrame) {
  const auto [kind, target] = GetParam();
  const Design design = frame_design(kind);
  const bool single = target == Target::generated_float;
  const std::unique_ptr<Backend> filter =
      target == Target::host ? on_host(design)
                             : compiled(design, single ? Precision::float32 : Precision::float64);
  const double error = kind == StepKind::network ? design.summary().learned->error : 0;
  const double tolerance = (single ? 1e-4 : 1e-7) + (kind == StepKind::network ? 1e-3 : 0);
  ASSERT_LT(error, 1e-2);

  double last = 0;
  for (const FrameCase& step : kFrameCases) {
    SCOPED_TRACE(step.what);
    double u = 0;
    double h = 0;
    EXPECT_EQ(filter->step(&step.x, &step.request, step.s, &u, &h), step.status);
    EXPECT_NEAR(u, step.u, tolerance + error);
    if (step.status == Status::passed)
      EXPECT_TRUE(u == step.u && std::signbit(u) == std::signbit(step.u));
    EXPECT_EQ(std::isnan(h), std::isnan(step.h));
    if (!std::isnan(step.h)) EXPECT_NEAR((1 - h) * (1 - error), 1 - step.h, tolerance + error);
    EXPECT_LE(std::abs(u - last), kRate);
    last = u;
  }

  // A state that would overflow keeps its barrier.
  const double far = single ? 4e20 : 4e200;
  const double request = 0;
  double h = 0;
  filter->step(&far, &request, 1, &last, &h);
  EXPECT_NEAR(h * (1 - error) / far, -0.25, 1e-6);

  // The rate holds exactly, whatever the last input's low bits are, and the memory starts anew.
  filter->reset();
  last = 0;
  for (int k = 0; k < 200; ++k) {
    const double x = 0;
    const double wanted = k % 3 == 0 ? 0.4 * std::sin(k) : k % 2 == 0 ? 5 : -5;
    double u = 0;
    filter->step(&x, &wanted, 1, &u, &h);
    if (k == 0) EXPECT_EQ(h, 1);
    EXPECT_LE(std::abs(u - last), kRate) << k;
    EXPECT_LE(std::abs(u), 1) << k;
    last = u;
  }
}

std::string step_name(const testing::TestParamInfo<EveryStep::ParamType>& info) {
  const char* kinds[] = {"Online", "Law", "Network"};
  const char* targets[] = {"OnTheHost", "InDouble", "InFloat"};
  const auto [kind, target] = info.param;
  return std::string(kinds[static_cast<int>(kind)]) + targets[static_cast<int>(target)];
}

INSTANTIATE_TEST_SUITE_P(Frame, EveryStep,
                         testing::Combine(testing::Values(StepKind::online, StepKind::law,
                                                          StepKind::network),
                                          testing::Values(Target::host, Target::generated_double,
                                                          Target::generated_float)),
                         step_name);

}  // namespace
}  // namespace setcbf::test
