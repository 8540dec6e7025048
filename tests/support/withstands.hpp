#pragma once

#include <gtest/gtest.h>

#include "support/attack.hpp"
#include "support/build_kind.hpp"

namespace setcbf::test {

/// Attacks a design, as it comes back from its file, on the host and in float. The limits are those
/// of `asked`.
inline void expect_to_withstand(const Design& made, const Problem& asked, int steps = 4'000) {
  const Design safe = deserialize(serialize(made));
  EXPECT_EQ(safe.summary().guarantee, Guarantee::proved);
  if (kSanitized) steps /= 10;
  for (const bool single : {false, true}) {
    SCOPED_TRACE(single ? "float" : "double");
    const auto backend = single ? on_runtime(safe, Precision::float32) : on_host(safe);
    Attack attack(safe, *backend);
    attack.use_plant(asked);
    attack.from_rest(steps, 1);
    for (const double s : {1.0, 0.1}) attack.from_boundary(steps / 4, s);
    const AttackOutcome& outcome = attack.outcome();
    EXPECT_EQ(outcome.violations, 0);
    EXPECT_EQ(outcome.unpromised, 0);
    EXPECT_EQ(outcome.restarts, 0);
    EXPECT_LT(outcome.least_h, 0.05);
    EXPECT_LE(outcome.count(Status::solver_limit), 1 + outcome.steps / 200);
  }
}

inline bool has_note(const Design& design, const std::string& part) {
  const std::vector<std::string>& notes = design.summary().notes;
  return std::any_of(notes.begin(), notes.end(),
                     [&](const std::string& note) { return note.find(part) != std::string::npos; });
}

}  // namespace setcbf::test
