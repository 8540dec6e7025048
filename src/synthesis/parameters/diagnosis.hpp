// Why a problem with ranges has no set, in terms of the values of its parameters.
#pragma once

#include <functional>

#include "setcbf/design.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {

/// Designs a plain problem, or throws.
using PlainDesigner = std::function<Design(const Problem&)>;

/// The design with the parameters held at a point. Its refusal names that point.
Design design_at(const Problem& problem, const Vector& point, const PlainDesigner& designer);

/// Looks for values that leave no set even when they are held, and names them. Otherwise it names
/// the hardest ones, and narrower ranges that have a set. `cause` is why the design failed.
Refusal explain_ranges(const Problem& problem, const std::string& cause,
                       const PlainDesigner& designer, const Progress& progress);

}  // namespace setcbf::internal
