// A polytope whose facets, vertices and volume are known.
#pragma once

#include <gtest/gtest.h>

namespace setcbf::internal {

inline Matrix cube_corners(Index n) {
  Matrix corners(Index{1} << n, n);
  for (Index i = 0; i < corners.rows(); ++i) {
    for (Index j = 0; j < n; ++j) corners(i, j) = ((i >> j) & 1) != 0 ? 1 : -1;
  }
  return corners;
}

}  // namespace setcbf::internal
