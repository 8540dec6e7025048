#pragma once

#include "design/record.hpp"
#include "setcbf/learn.hpp"

namespace setcbf::internal {

/// Replaces the record's set by a polytope of few facets, and fills in `learned`. `radius` bounds
/// |y|_inf over the set, and `room` is for rounding (synthesis/room.hpp). Throws Refusal.
void learn_facets(Record& record, const Model& model, double radius, double room,
                  const LearnOptions& options, const Progress& progress);

}  // namespace setcbf::internal
