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

/// The largest |row| * |v|, over the rows of the input and rate limits, for a v of the size of the
/// inputs themselves: what one unit of relative rounding in u can do to a row.
double input_row_sensitivity(const Model& model);

}  // namespace setcbf::internal
