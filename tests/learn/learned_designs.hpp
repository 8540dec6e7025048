// Small designs to learn from, and checks of what a learned one claims.
#pragma once

#include <gtest/gtest.h>

#include <fstream>

#include "base/random.hpp"
#include "filter/make_design.hpp"
#include "setcbf/filter.hpp"
#include "setcbf/learn.hpp"
#include "support/build_kind.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {

constexpr const char* kCart =
    "system: {A: [[1, 0.1], [0, 1]], B: [[0.005], [0.1]]}\n"
    "constraints: {state: {lower: [-1, -2], upper: [3, 2]}, input: {lower: -1, upper: 1}";

inline Design cart_design(const std::string& more = "}\n") {
  return design(parse_problem(kCart + more));
}

/// Its set is the box |x1| <= 2, |x2| <= 1, and contracts by 0.9 or better.
inline Design box_design(const std::string& more = "") {
  return design(parse_problem(
      "system: {A: [[1.2, 0], [0, 0.5]], B: [[1], [0]]}\n"
      "constraints: {state: {lower: [-2, -1], upper: [2, 1]}, input: {lower: -1, upper: 1}}\n" +
      more));
}

inline LearnOptions tiny_network() {
  LearnOptions options;
  options.model = LearnedModel::mlp;
  options.width = 16;
  options.depth = 2;
  options.samples = 2'560;
  options.epochs = test::kSanitized ? 30 : 50;
  return options;
}

inline Design with_weights(const Design& exact, const std::string& json) {
  const test::ScratchFolder folder;
  std::ofstream(folder / "net.json") << json;
  LearnOptions options;
  options.model = LearnedModel::mlp;
  options.weights = folder / "net.json";
  return learn(exact, options);
}

/// The extremes of (learned gauge / exact gauge) - 1 over random rays, through the filters alone.
inline std::pair<double, double> gauge_ratios(const Design& learned, const Design& exact,
                                              double factor = 1) {
  Filter fit(learned);
  Filter truth(exact);
  Random random(9);
  double low = kInfinity;
  double high = -kInfinity;
  for (int i = 0; i < 2'000; ++i) {
    const Vector x = exact.summary().x_eq + random.direction(exact.summary().x_eq.size());
    const double ratio = factor * (1 - fit.barrier(x)) / (1 - truth.barrier(x)) - 1;
    low = std::min(low, ratio);
    high = std::max(high, ratio);
  }
  return {low, high};
}

inline void expect_error_within_claim(const Design& learned, const Design& exact) {
  const Approximation& claim = *learned.summary().learned;
  const auto [low, high] = gauge_ratios(learned, exact, claim.model == "mlp" ? 1 - claim.error : 1);
  EXPECT_GE(low, -claim.error);
  EXPECT_LE(high, claim.error);
}

/// The steps at which the state breaks a limit, under large requests and extreme disturbances.
/// The input and rate limits must hold whatever the barrier is.
inline int broken_steps(const Design& learned, int steps) {
  const Sampled& plant = model_of(learned).sampled;
  Filter filter(learned);
  Random random(2);
  Vector x = learned.summary().x_eq;
  Vector request;
  Vector last = learned.summary().u_eq;
  int broken = 0;
  for (int k = 0; k < steps; ++k) {
    if (k % 80 == 0) request = 1e3 * random.direction(plant.B.cols());
    const Vector u = filter(x, request, 1.0).u;
    EXPECT_TRUE(plant.input_limits.contains(u)) << k;
    EXPECT_TRUE(!plant.rate_limits || plant.rate_limits->contains(Vector(u - last))) << k;
    last = u;
    x = plant.A * x + plant.B * u + plant.offset;
    if (!plant.disturbance.empty()) x += plant.disturbance.furthest(x);
    broken += plant.state_limits.contains(x) ? 0 : 1;
  }
  return broken;
}

}  // namespace setcbf::internal
