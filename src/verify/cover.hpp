#pragma once

#include "sets/polytope.hpp"

namespace setcbf::internal {

/// A factor g for which rows * y <= 1 implies that y is in g times the hull of the vertices. It is
/// infinite when the cover does not show one. Throws InputError when sizes or indices do not fit.
/// Precondition: rows and vertices are finite, not empty, and of the same width.
double cover_factor(const Matrix& rows, const Matrix& vertices, const Cover& cover);

}  // namespace setcbf::internal
