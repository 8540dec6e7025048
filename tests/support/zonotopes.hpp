// Problems with a zonotope, and checks of their designs.
#pragma once

#include <gtest/gtest.h>

#include "base/random.hpp"
#include "filter/make_design.hpp"
#include "setcbf/error.hpp"
#include "setcbf/filter.hpp"
#include "support/paths.hpp"
#include "support/sampled_proof.hpp"

namespace setcbf::internal {

inline Problem zonotope_problem(const std::string& file, std::optional<int> size = {}) {
  Problem problem = load_problem(test::source_path(file));
  problem.safe_set = {};
  problem.safe_set.method = Method::zonotope;
  problem.safe_set.size = size;
  return problem;
}

inline Problem boxed_problem(const Matrix& A, const Matrix& B, const Matrix& generators) {
  Problem problem;
  problem.system.A = A;
  problem.system.B = B;
  problem.constraints = {Region::box(-100, 100), Region::box(-1, 1), {}};
  problem.safe_set.generators = generators;
  return problem;
}

inline const Zonotope& zonotope_of(const Design& design) {
  return std::get<Zonotope>(record_of(design).set);
}

inline std::optional<Refusal> design_refusal(const Problem& problem) {
  try {
    design(problem);
  } catch (const Refusal& refusal) {
    return refusal;
  }
  return std::nullopt;
}

inline testing::AssertionResult refused_with(const Problem& problem, const std::string& words) {
  const std::string cause = design_refusal(problem).value_or(Refusal("no refusal")).what();
  if (cause.find(words) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << cause;
}

/// Wild requests and the worst disturbance, from the boundary of the safe set.
inline void expect_safe_loop(const Design& made, int steps) {
  const Model& model = model_of(made);
  const Sampled& plant = model.sampled;
  if (plant.delay > 0) return;
  Filter filter(made);
  Random random(2);
  const Vector ray = random.direction(plant.A.rows()).cwiseProduct(model.frame.x_scale);
  Vector x = model.frame.x_eq + 0.999999 * ray / (1 - filter.barrier(model.frame.x_eq + ray));
  Vector wish;
  for (int step = 0; step < steps; ++step) {
    if (step % 20 == 0)
      wish = 3 * random.direction(plant.B.cols()).cwiseProduct(model.frame.u_scale);
    const Result& result = filter(x, model.frame.u_eq + wish, 1);
    const bool must_succeed = made.summary().shrink == 1;
    ASSERT_LE(result.status, must_succeed ? Status::modified : Status::best_effort) << step;
    x = plant.A * x + plant.B * result.u + plant.offset;
    if (!plant.disturbance.empty()) x += plant.disturbance.furthest(x - model.frame.x_eq);
    ASSERT_TRUE(plant.state_limits.contains(x)) << step;
  }
}

inline Design expect_good_design(const Problem& problem) {
  Design made = design(problem);
  EXPECT_EQ(made.summary().representation, "zonotope");
  EXPECT_EQ(made.summary().guarantee, Guarantee::proved);
  expect_sound(zonotope_of(made), model_of(made).plant, 60);
  expect_safe_loop(made, 1000);
  return made;
}

}  // namespace setcbf::internal
