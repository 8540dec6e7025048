// Problems that give their set.
#pragma once

#include "support/solved.hpp"

namespace setcbf::internal {

inline Problem given_case(const std::string& name) {
  return load_problem(test::source_path("tests/data/cases/" + name + "/problem.yaml"));
}

inline Problem with_rows(Problem problem, const Matrix& rows) {
  problem.safe_set.method = Method::given;
  problem.safe_set.H = rows;
  problem.safe_set.h = Vector::Ones(rows.rows());
  return problem;
}

/// x+ = growth x + u / 2, whose unit cube and cross-polytope contract by growth - 1/2.
inline Problem decoupled(Index n, double growth) {
  return boxed(growth * Matrix::Identity(n, n), Matrix::Identity(n, n) / 2);
}

}  // namespace setcbf::internal
