// Plants for the tests of calm inputs, limits between the samples and measurement errors.
#pragma once

#include "support/designs.hpp"

namespace setcbf::test {

/// The area of the joint's maximal set: its box, less two corners from which it cannot brake.
constexpr double kJointArea = 4 * 2.8973 * 2.175 - 2.175 * 2.175 * 2.175 / (3 * 15);

/// At the samples alone, and measured exactly unless `noisy`.
inline Problem joint(bool noisy = false) {
  Problem problem = problem_at("examples/joint.yaml");
  problem.constraints.between_samples = false;
  if (!noisy) problem.measurement_error.reset();
  problem.simulation = {};
  return problem;
}

/// Lightly damped, with eight samples a period.
inline Problem oscillator(const std::string& more = "") {
  return parse_problem(R"(
system:
  time: continuous
  dt: 0.7853981633974483
  A: [[0, 1], [-1, -0.02]]
  B: [0, 1]
constraints:
  state: {lower: -1, upper: 1}
  input: {lower: -0.3, upper: 0.3}
  between_samples: true
)" + more);
}

/// The carriage of the manual's first example.
inline Problem rail(const std::string& more = "") {
  return parse_problem(R"(
system: {time: continuous, dt: 0.02, A: [[0, 1], [0, -0.5]], B: [0, 0.25]}
constraints:
  state: {lower: [0, -2], upper: [0.8, 2]}
  input: {lower: -40, upper: 40}
)" + more);
}

}  // namespace setcbf::test
