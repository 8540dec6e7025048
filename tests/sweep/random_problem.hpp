#pragma once

#include <cstdint>
#include <string>

namespace setcbf::test {

/// What is made of a design before it runs.
enum class Derived { nothing, explicit_law, facets, network };

struct RandomProblem {
  std::string text;  ///< A whole problem file.
  Derived derived = Derived::nothing;
};

/// 1 to 8 states and 1 to 4 inputs; stable, marginal or unstable; in units from 1e-6 to 1e6; with
/// lopsided and missing limits, disturbances, delays, rates, weights, budgets and
/// parameters; by any method.
RandomProblem random_problem(std::uint64_t seed);

}  // namespace setcbf::test
