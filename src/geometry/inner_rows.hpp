#pragma once

#include "base/types.hpp"

namespace setcbf::internal {

/// About `most` rows at most, whose set rows * y <= 1 lies inside that of the given ones.
struct InnerRows {
  Matrix rows;
  double factor = 1;  ///< The given set lies inside this multiple of theirs.
};

/// Where few rows matter, those. Otherwise it picks the rows that cut deepest into the set of those
/// picked so far, and draws them all in by what is left (after Kamenev, 1992). A round costs one
/// small linear program for each row that may still cut.
InnerRows inner_rows(const Matrix& rows, Index most);

}  // namespace setcbf::internal
