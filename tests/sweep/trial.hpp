#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "sweep/random_problem.hpp"

namespace setcbf::test {

/// What became of one problem.
struct Trial {
  std::vector<std::string> faults;  ///< Empty unless a promise was broken.
  std::int64_t steps = 0;

  /// Events by name, such as a refusal by its cause, to be added up over a sweep.
  std::map<std::string, std::int64_t> counts;
};

struct TrialOptions {
  std::int64_t steps = 60'000;   ///< Over all backends. Listed facets get several times as many.
  double compiled_share = 0.08;  ///< Of the online filters. Laws and networks are always compiled.
};

/// Designs the problem, and attacks each backend at a small and a large s, from the equilibrium
/// and from the boundary. A budget that is refused is raised to the one that the refusal names.
Trial run_trial(const RandomProblem& problem, std::uint64_t seed, const TrialOptions& options);

}  // namespace setcbf::test
