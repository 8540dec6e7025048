// What parameters do to the next state grows with the bounds that the filter keeps on states and
// inputs (model/tightening/variation.hpp). Wide bounds make a large disturbance, and narrow ones a
// small set. A pattern search (Hooke and Jeeves, 1961) finds the best. No proof trusts it.
#pragma once

#include <optional>

#include "synthesis/task.hpp"

namespace setcbf::internal {

/// A value for `Preparation::shares`; nothing where no bounds were found that leave a set.
std::optional<Vector> search_bounds(const Problem& problem, const Preparation& how,
                                    const Progress& progress);

/// About the size of a plain problem's largest set: the mean logarithm of its radius, in the user's
/// units. Nothing where none was found.
std::optional<double> rough_size(const Problem& problem, const Progress& progress);

}  // namespace setcbf::internal
