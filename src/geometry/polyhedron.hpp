// Questions about rows * y <= 1 that linear programs answer in any dimension. By polarity they
// also apply to the hull of 0 and some points: support becomes gauge, and row becomes vertex.
#pragma once

#include <optional>
#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// The rows of [I; -I].
Matrix signed_axes(Index size);

Matrix select_rows(const Matrix& matrix, const std::vector<int>& indices);

/// For each row d of `directions`, the largest d y over the set. It is infinite beyond 1e7, and
/// where a solve fails.
Vector support(const Matrix& rows, const Matrix& directions);

/// The rows of `signed_axes` along which the set is unbounded.
std::vector<int> open_sides(const Matrix& rows);

/// The rows that the others do not imply to 1e-12, in ascending order. Of equal rows one stays.
/// By Clarkson's method (1994), so the work grows with the size of the result. Nothing when more
/// than about `limit` would stay.
std::optional<std::vector<int>> irredundant(const Matrix& rows, Index limit,
                                            const Progress& progress = {});

Matrix without_redundant(const Matrix& rows);

/// For each direction, the non-negative weights of least sum that make it from the rows. Nothing
/// when the set is unbounded along one, or a solve fails.
std::optional<std::vector<SparseVector>> least_weights(const Matrix& rows,
                                                       const Matrix& directions);

/// For each direction that is a multiple of a row by at most `most`, the least such weight.
std::vector<std::optional<SparseVector>> parallel_weights(const Matrix& rows,
                                                          const Matrix& directions, double most);

/// As `least_weights`, but one weight of at most `enough` on a parallel row saves the solve.
std::optional<std::vector<SparseVector>> sufficient_weights(const Matrix& rows,
                                                            const Matrix& directions,
                                                            double enough);

}  // namespace setcbf::internal
