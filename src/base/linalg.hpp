// Dense factorisations behind plain functions, so that each is compiled once.
#pragma once

#include <optional>

#include "base/types.hpp"

namespace setcbf::internal {

/// X with A X = B for square A, by full pivoting; nothing when A is singular.
std::optional<Matrix> solve(const Matrix& A, const Matrix& B);

/// The X of least norm among those that minimise |A X - B|.
Matrix least_squares(const Matrix& A, const Matrix& B);

double determinant(const Matrix& A);

/// Lower triangular L with L L' = A; nothing unless A is positive definite.
std::optional<Matrix> cholesky(const Matrix& A);

/// Orthonormal columns that span the vectors v with A v = 0. Pivots below `tolerance` times the
/// largest count as zero.
Matrix null_space(const Matrix& A, double tolerance = 1e-11);

Index rank(const Matrix& A, double tolerance = 1e-11);

/// A = vectors * diag(values) * vectors', values ascending. Precondition: A is symmetric.
struct SymmetricEigen {
  Vector values;
  Matrix vectors;
};
SymmetricEigen symmetric_eigen(const Matrix& A);

/// W with W' gram W = I, as far as rounding lets the small directions be seen.
Matrix whitening(const Matrix& gram);

/// A * vectors = vectors * blocks, where `blocks` is block diagonal: 1 by 1 for a real eigenvalue
/// and 2 by 2 for a complex pair. `vectors` is close to singular when A is defective.
struct RealEigen {
  Matrix blocks;
  Matrix vectors;
  double spectral_radius = 0;
};
RealEigen real_eigen(const Matrix& A);

/// The matrix exponential, computed in extended precision after balancing.
Matrix exponential(const Matrix& A);

/// The infinite-horizon regulator u = gain * x of x+ = A x + B u, with cost-to-go x' cost x.
struct Regulator {
  Matrix gain;
  Matrix cost;
};
/// Nothing when no gain stabilises the plant. Precondition: R is positive definite.
std::optional<Regulator> lqr(const Matrix& A, const Matrix& B, const Matrix& Q, const Matrix& R);

/// [top; bottom]. Either may have no rows.
Matrix stack(const Matrix& top, const Matrix& bottom);

/// [left, right].
Matrix beside(const Matrix& left, const Matrix& right);

/// [first, 0; 0, second].
Matrix diagonal_blocks(const Matrix& first, const Matrix& second);

/// 0, 1, ..., count - 1.
std::vector<int> first_indices(Index count);

/// These rows of the identity of this size.
Matrix selection(const std::vector<int>& indices, Index size);

/// The matrix with these rows, each of length `columns`.
Matrix from_rows(const std::vector<Vector>& rows, Index columns);

}  // namespace setcbf::internal
