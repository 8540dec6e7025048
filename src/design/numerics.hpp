// The room that a filter leaves for its arithmetic, and whether the set has that room. The
// argument is in docs/rounding.md.
#pragma once

#include "model/model.hpp"
#include "verify/proof.hpp"

namespace setcbf::internal {

/// A facet's product with B that is this share of its terms is what rounding left of 0.
constexpr double kNegligibleNormal = 1e-14;

/// Float code with a larger margin, as a share of the safe set, is refused. The bound on judging a
/// witness is far above what happens, so with that part the margin may reach the second figure.
constexpr double kMostFloatMargin = 0.01;
constexpr double kMostWitnessMargin = 0.05;

/// How errors reach the check of a step, which depends on the form of the set. Under a robust
/// filter with a witness, all are in units of the robust core.
struct SetRounding {
  bool listed = false;

  /// The largest product of a row with an error's magnitudes bounds what it adds to a level.
  Matrix rows;

  // In unit roundoffs.
  double evaluation = 0;  ///< The error in judging a witness.
  double shift = 0;       ///< What carrying a witness over one step can add to it.

  double leftover = 0;  ///< By how much the tables themselves miss the certificate.

  /// False where a witness cannot be carried through a disturbance without a solve.
  bool follows_disturbance = true;

  double settling = kInfinity;  ///< The steps of its longest plan, where it has one.
};

/// See TuningData and CheckData.
struct Numerics {
  bool single = false;  ///< For float.
  double error = 0;     ///< Bounds what rounding adds to the next gauge in one step.
  double margin = 0;
  double tolerance = 0;
  double input_tolerance = 0;
  double limit_margin = 0;
  double conflict_tolerance = 0;

  /// From every state of the set, the fallback passes its check if the certificate's next state
  /// keeps `needed_room` inside. The set is then `covered`: rounding cannot add up.
  double room = 0;
  double needed_room = 0;
  bool covered = false;
  double least_margin = 0;  ///< The margin of a covered set. Any other adds an estimate to it.

  double safe_level = 0;
  Vector input_extent;
  Vector input_gain;
  double input_rounding = 0;
  double limit_gain = 0;
  bool inputs_bounded = false;
  double search_tolerance = 0;

  // The largest parts of the margin, to name one in a refusal.
  double from_origin = 0;
  double from_inputs = 0;
  double from_witness = 0;
};

/// What the numerics follow from.
struct Arithmetic {
  const Model& model;
  const Proof& proof;
  const SetRounding& set;
  bool robust;
  bool proved;
};

/// For float if `single`. The margin may be too large to use.
Numerics make_numerics(const Arithmetic& arithmetic, bool single);

/// The largest size of each scaled input within its own bounds; infinite where it has none.
Vector furthest_inputs(const Model& model);

/// The proof's extent, or 1 where it has none.
Vector state_extent(const Proof& proof, Index states);

/// The time constant of the plant under LQR, in steps. On the boundary of a set without room, what
/// each step gives away adds up for about this long before the spare input wins it back.
double settling_steps(const Plant& plant);

}  // namespace setcbf::internal
