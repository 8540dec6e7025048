#pragma once

#include "model/model.hpp"
#include "verify/proof.hpp"

namespace setcbf::internal {

/// The room that a filter leaves for its arithmetic (docs/guarantees.md). See TuningData.
struct Numerics {
  bool single = false;  ///< For float.
  double error = 0;     ///< Bounds what rounding adds to the next gauge in one step.
  double margin = 0;
  double tolerance = 0;
  double guard = 0;
  double zone = 0;
};

/// `listed` is whether the set's facets are. Throws Refusal when double cannot hold the problem.
Numerics double_numerics(const Model& model, const Proof& proof, bool listed);

/// The largest |v| of each scaled input where its own bounds give one, and else 2.
Vector input_extent(const Model& model);

/// The most that a relative change of 1 in the inputs, as the user counts them, can do to a
/// normalised row of the input or rate limits.
double input_row_sensitivity(const Model& model);

/// The time constant of the plant under LQR, in steps. On the boundary of a set without slack,
/// what each step gives away adds up for about this long before the spare input wins it back.
double settling_steps(const Plant& plant);

}  // namespace setcbf::internal
