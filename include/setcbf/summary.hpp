#pragma once

#include <optional>
#include <string>
#include <vector>

#include "setcbf/types.hpp"

namespace setcbf {

enum class Guarantee {
  proved,                 ///< The limits hold for ever, with room for rounding.
  proved_up_to_rounding,  ///< The set has too little room to prove that rounding cannot add up.
  sampled,                ///< A learned barrier whose error was only measured.
  unproved,               ///< No proof: the user opted in, or a learned barrier errs too much.
};

enum class Verdict { holds, fails, unknown };

/// What happens between the safe set `shrink * set` and the edge of the invariant set.
struct Recovery {
  double largest_s = 0;  ///< The linear barrier condition can be met there for s up to this.
  Verdict theorem_1 = Verdict::unknown;  ///< Whether (set minus W) lies inside the safe set.
};

/// The size and cost of an explicit law.
struct LawSummary {
  int regions = 0;
  int depth = 0;       ///< The most planes on a path through its search trees.
  int candidates = 0;  ///< The most regions that one step then tests.
  int operations = 0;  ///< The most multiply-adds and comparisons in one step.
  int bytes = 0;       ///< Of its tables in generated code, in float.
};

/// How a learned barrier compares with the exact one (docs/learning.md).
struct Approximation {
  std::string model;          ///< "facets" or "mlp".
  int size = 0;               ///< Its facets or weights.
  double error = 0;           ///< Of its gauge, above and below, as a share of the set's size.
  bool error_proved = false;  ///< Otherwise `error` is the largest that was sampled.

  /// The state provably stays in this multiple of the set. Nothing when no multiple is proved.
  std::optional<double> neighbourhood;
};

/// How far the set reaches along rays from the equilibrium, as shares of an outer bound that no
/// invariant set passes. It is measured at design time, and is no part of the proof.
struct Reach {
  double median = 0;
  double least = 0;
  int rays = 0;
};

/// The most multiply-adds of a step, for any state and request and with the fallback
/// (docs/budget.md). Under `filter.max_iterations: N`, the bound is at most `fixed + N *
/// per_iteration`.
struct Work {
  double bound = 0;
  double fixed = 0;
  double per_iteration = 0;
};

/// How far an input keeps moving while a constant request presses the plant against a limit: peak
/// to peak, as a share of half its range, in the worst of some simulated runs (docs/calm.md).
struct Ripple {
  double exact = 0;
  std::optional<double> noisy;  ///< With random errors, where the problem has a measurement_error.
};

/// What a design is and what is known about it. All but `method`, `notes`, `share_of_maximal`,
/// `reach` and `ripple` is worked out again from the certificate whenever a filter file is loaded.
struct Summary {
  std::string name;
  std::vector<std::string> states;
  std::vector<std::string> inputs;
  int remembered_inputs = 0;  ///< Past input vectors that follow the user's states.
  Vector x_eq;
  Vector u_eq;

  std::string method;  ///< How the set was found.
  /// "halfspaces", "vertices", "zonotope", "predictive" or "implicit".
  std::string representation;
  int size = 0;                           ///< Its facets, vertices, generators, steps or variables.
  std::optional<double> volume;           ///< In the user's units, where it can be computed.
  std::optional<double> share_of_limits;  ///< That volume over the state constraints'.
  std::optional<double> share_of_maximal;  ///< A lower bound, by volume.

  Guarantee guarantee = Guarantee::unproved;
  bool robust = false;               ///< The filter's guarantee covers the disturbance.
  double contraction = 1;            ///< The certified lambda.
  double shrink = 1;                 ///< The nu in use.
  double tolerance = 0;              ///< Of the proof, in units of the gauge.
  double margin = 0;                 ///< That the filter keeps from the boundary, likewise.
  std::optional<Recovery> recovery;  ///< When shrink < 1.
  std::optional<LawSummary> explicit_law;
  int iteration_bound = 0;  ///< Per step.
  std::optional<Approximation> learned;

  std::vector<std::string> claims;       ///< What is proved, in plain words.
  std::vector<std::string> assumptions;  ///< What the claims rest on.
  std::vector<std::string> notes;        ///< Choices made, and anything else worth knowing.

  std::optional<Reach> reach = {};  ///< Nothing where no ray is bounded, and in older files.
  Work work = {};
  std::optional<Ripple> ripple = {};  ///< Nothing in older files.
  Vector estimate_error = {};         ///< With a measurement_error: bounds |state - estimate|.

  std::vector<std::string> parameters = {};  ///< The measured ones, which follow the states in `x`.
  std::vector<std::string> uncertain = {};   ///< The others that have a range.
  /// The parts of the measured ranges that have a filter each. With several, the equilibrium, the
  /// size and the volume are those of the middle one.
  int cells = 1;
};

const char* to_string(Guarantee guarantee);
const char* to_string(Verdict verdict);

/// A few lines for a person.
std::string to_text(const Summary& summary);

/// One JSON object.
std::string to_json(const Summary& summary);

}  // namespace setcbf
