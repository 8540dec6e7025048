#pragma once

#include "filter/record.hpp"
#include "setcbf/learn.hpp"

namespace setcbf::internal {

/// Replaces the record's set by a polytope of few facets, and fills in `learned`. `radius` bounds
/// |y|_inf over the set. Throws Refusal.
void learn_facets(Record& record, const Model& model, double radius, const LearnOptions& options,
                  const Progress& progress);

}  // namespace setcbf::internal
