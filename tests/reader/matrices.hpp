// The matrices of the MAT fixtures.
#pragma once

#include <gtest/gtest.h>

#include "setcbf/problem.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {

inline bool same_matrix(const Matrix& a, const Matrix& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() && a == b;
}

inline const Matrix kSquare{{1, 0.1}, {0, 1}};

inline const Matrix kColumn{{0.005}, {0.1}};

inline std::filesystem::path fixture(const std::string& name) {
  return test::source_path("tests/data/mat") / name;
}

}  // namespace setcbf::internal
