// A design's set and limits as a general solver takes them, in the filter's scaled units.
#pragma once

#include <string>
#include <vector>

#include "filter/design_data.hpp"

namespace setcbf::benchmarks {

using internal::Index;

/// y is in `level` times the set when some z has states * y + hidden * z <= level * bounds. Every
/// disturbed y is in the set when those rows also stay below `caps`.
struct Form {
  std::string name;
  Matrix states;
  Matrix hidden;
  Vector bounds;
  Vector caps;
};

/// The ways to write the set that the design's filter runs: its facets if the filter lists them,
/// and otherwise its hidden variables. Precondition: it is no unlisted hull.
std::vector<Form> forms_of(const internal::DesignData& design);

/// The limits on a step's input, its change and the outputs that hold it: rows * [y; v] <= 1.
Matrix input_limit_rows(const internal::Model& model);

/// The feasible states of a condensed predictive controller: `moves` corrections to an LQR, whose
/// closed loop then keeps the limits until it has settled. The first hidden variables are the
/// input.
Form condensed_horizon(const internal::Model& model, int moves);

}  // namespace setcbf::benchmarks
