#pragma once

#include "base/linalg.hpp"

namespace setcbf::internal {

/// As real_eigen, with orthonormal `vectors` and block upper triangular `blocks`, for any A. It
/// leaves the spectral radius 0.
RealEigen real_schur(const Matrix& A);

}  // namespace setcbf::internal
