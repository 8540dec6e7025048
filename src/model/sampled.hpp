#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/disturbance.hpp"
#include "model/region.hpp"
#include "setcbf/problem.hpp"

namespace setcbf::internal {

/// The user's plant over one sample, in the user's units: x+ = A x + B u + offset + w, where u is
/// the input of `delay` samples ago and w is in `disturbance`.
struct Sampled {
  std::vector<std::string> states;
  std::vector<std::string> inputs;
  Matrix A;
  Matrix B;       ///< 0 for a constant input.
  Vector offset;  ///< With the constant inputs, and the centre of a disturbance that is centred.
  Disturbance disturbance;
  int delay = 0;
  Limits state_limits;  ///< With the limits on outputs that hold no input.
  Limits input_limits;  ///< With those that hold no state.
  std::optional<Limits> rate_limits;
  Halfspaces mixed_limits;  ///< The other limits on outputs, over [x; u].

  /// For each state, the sum of the sizes of what the constant inputs add to the offset.
  Vector constant_terms;

  bool is_constant(Index input) const {
    return input_limits.lower(input) == input_limits.upper(input);
  }

  /// The input limits with an interval about each constant, so that they have an inside.
  Limits widened_input_limits() const;

  /// The number of past input vectors that the filter keeps.
  int remembered() const { return rate_limits && delay == 0 ? 1 : delay; }
  /// The names of the states followed by those of the remembered inputs, such as "u[-1]".
  std::vector<std::string> augmented_names() const;
};

/// The terms that are held over a sample beside the input, as the user wrote them: `offset + E w`,
/// with w in `region`, which contains 0.
struct HeldPlant {
  Vector offset;
  Matrix E;
  Disturbance region;
};
HeldPlant held_plant(const Problem& problem, bool centred = false);

/// [A, B, offset, E] over this share of a continuous plant's sample, or over a discrete one's step.
Matrix transition_over(const Problem& problem, const HeldPlant& held, double share = 1);

/// The disturbance is centred where its region lacks 0, or on request. Precondition: the problem is
/// valid.
Sampled sample(const Problem& problem, bool centred = false);

/// The states that no limit sees: none holds them, and they act on no state that one sees. That is
/// read off the zeros of the user's own matrices, and so is exact.
std::vector<int> unseen_states(const Problem& problem, const Sampled& plant);

/// The region of w, whose components are named w1, w2, ... Precondition: the problem has one.
Limits disturbance_limits(const Problem& problem);

/// Adds limits over [x; u] to those of the states, of the inputs or of both, by what each holds.
/// Errors are about `key`.
void add_joint_limits(Halfspaces rows, const std::string& key, Sampled& plant);

/// The limits that hold a state, over [x; u]: those of the states, then the mixed ones.
Halfspaces limits_on_states(const Sampled& plant);

/// Keeps the limits of `plant` that `limits_on_states(source)` lists these margins inside those of
/// the source. Throws Refusal, naming `cause`, where that leaves nothing of a range. Precondition:
/// the two differ in their bounds at most.
void draw_in(const Sampled& source, const Vector& margins, const char* cause, Sampled& plant);

/// The region of the measured state minus the true one. Precondition: the problem has one.
Limits measurement_limits(const Problem& problem);

}  // namespace setcbf::internal
