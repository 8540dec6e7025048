#pragma once

#include "design/record.hpp"
#include "setcbf/design.hpp"

namespace setcbf::internal {

/// The only way to a Design: validates the record, checks its certificate and lays out its
/// tables. Throws InputError when it is malformed, and Refusal when a claim is not proved.
///
/// With `single`, the margins, the tables and the summary are those of generated code in float.
Design make_design(Record record, bool single = false);

const Record& record_of(const Design& design);
const Model& model_of(const Design& design);

/// The design whose set holds at these values of the measured parameters: that of their cell, or
/// the design itself where one set serves all values.
Design cell_at(const Design& design, const Vector& measured);

/// The problem of the middle cell, whose equilibrium is the design's, or else the design's own.
const Problem& home_problem(const Design& design);

/// The measured parameters at the middle of that problem's ranges.
Vector home_parameters(const Design& design);

}  // namespace setcbf::internal
