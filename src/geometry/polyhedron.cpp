#include "geometry/polyhedron.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/dense_program.hpp"

namespace setcbf::internal {
namespace {

constexpr double kImplied = 1 + 1e-12;

/// Clarkson's method: test each row against those kept so far, and when it cuts a point off, keep
/// the row that the ray to that point meets first.
std::optional<std::vector<int>> candidate_rows(const Matrix& rows, Index limit,
                                               const Progress& progress) {
  DenseProgram program(Matrix(0, rows.cols()));
  std::vector<int> kept;
  std::vector<bool> is_kept(rows.rows());
  for (int i = 0; i < rows.rows(); ++i) {
    if (i % 256 == 255)
      report(progress, "removing redundancy", i / static_cast<double>(rows.rows()));
    while (!is_kept[i]) {
      const DenseProgram::Outcome outcome = program.maximize(rows.row(i), 2);
      if (outcome == DenseProgram::Outcome::optimal && program.value() <= kImplied) break;
      int first = i;
      if (outcome != DenseProgram::Outcome::failed) {
        const Vector heights = rows * program.point();
        heights.maxCoeff(&first);
      }
      if (is_kept[first]) first = i;
      is_kept[first] = true;
      kept.push_back(first);
      program.add_row(rows.row(first));
      if (program.size() > limit) return std::nullopt;
    }
  }
  std::sort(kept.begin(), kept.end());
  return kept;
}

}  // namespace

Matrix signed_axes(Index size) {
  return stack(Matrix::Identity(size, size), -Matrix::Identity(size, size));
}

Matrix select_rows(const Matrix& matrix, const std::vector<int>& indices) {
  Matrix result(static_cast<Index>(indices.size()), matrix.cols());
  for (Index i = 0; i < result.rows(); ++i) result.row(i) = matrix.row(indices[i]);
  return result;
}

Vector support(const Matrix& rows, const Matrix& directions) {
  DenseProgram program(rows);
  Vector result(directions.rows());
  for (Index i = 0; i < directions.rows(); ++i) {
    const bool solved = program.maximize(directions.row(i)) == DenseProgram::Outcome::optimal;
    result(i) = solved ? program.value() : kInfinity;
  }
  return result;
}

std::vector<int> open_sides(const Matrix& rows) {
  const Vector extent = support(rows, signed_axes(rows.cols()));
  std::vector<int> sides;
  for (int side = 0; side < extent.size(); ++side) {
    if (std::isinf(extent(side))) sides.push_back(side);
  }
  return sides;
}

std::optional<std::vector<int>> irredundant(const Matrix& rows, Index limit,
                                            const Progress& progress) {
  const std::optional<std::vector<int>> candidates = candidate_rows(rows, limit, progress);
  if (!candidates) return std::nullopt;
  // A ray through a lower face meets several rows at once, and may have kept one that only touches.
  DenseProgram program(select_rows(rows, *candidates));
  std::vector<int> kept;
  for (Index i = 0; i < program.size(); ++i) {
    program.set_bound(i, kInfinity);
    const DenseProgram::Outcome outcome = program.maximize(program.row(i), 1.001);
    if (outcome == DenseProgram::Outcome::optimal && program.value() <= kImplied) continue;
    program.set_bound(i, 1);
    kept.push_back((*candidates)[i]);
  }
  return kept;
}

Matrix without_redundant(const Matrix& rows) {
  return select_rows(rows, *irredundant(rows, rows.rows()));
}

std::optional<std::vector<SparseVector>> least_weights(const Matrix& rows,
                                                       const Matrix& directions) {
  DenseProgram program(rows);
  std::vector<SparseVector> weights;
  for (Index i = 0; i < directions.rows(); ++i) {
    if (program.maximize(directions.row(i)) != DenseProgram::Outcome::optimal) return std::nullopt;
    weights.push_back(program.multipliers());
  }
  return weights;
}

// Parallel rows have the same height along any direction, so sorting by one brings them together.
std::vector<std::optional<SparseVector>> parallel_weights(const Matrix& rows,
                                                          const Matrix& directions, double most) {
  constexpr double kParallel = 1e-14;
  const Vector probe = Random(1).direction(rows.cols());
  const Vector lengths = rows.rowwise().norm();
  const Vector heights = rows * probe;
  std::vector<std::pair<double, int>> order;
  for (int i = 0; i < rows.rows(); ++i) {
    if (lengths(i) > 0) order.emplace_back(heights(i) / lengths(i), i);
  }
  std::sort(order.begin(), order.end());
  std::vector<std::optional<SparseVector>> weights(directions.rows());
  for (Index k = 0; k < directions.rows(); ++k) {
    const Vector direction = directions.row(k);
    const double length = direction.norm();
    if (length == 0) weights[k].emplace();
    const double height = length > 0 ? direction.dot(probe) / length : kInfinity;
    double least = most;
    for (auto near =
             std::lower_bound(order.begin(), order.end(), std::pair(height - 2 * kParallel, 0));
         near != order.end() && near->first <= height + 2 * kParallel; ++near) {
      const double weight = length / lengths(near->second);
      const Vector row = rows.row(near->second);
      if (weight > least || (weight * row - direction).norm() > kParallel * length) continue;
      least = weight;
      weights[k] = {{near->second}, {weight}};
    }
  }
  return weights;
}

std::optional<std::vector<SparseVector>> sufficient_weights(const Matrix& rows,
                                                            const Matrix& directions,
                                                            double enough) {
  const auto parallel = parallel_weights(rows, directions, enough);
  std::vector<int> others;
  for (int k = 0; k < directions.rows(); ++k) {
    if (!parallel[k]) others.push_back(k);
  }
  const auto solved = least_weights(rows, select_rows(directions, others));
  if (!solved) return std::nullopt;
  std::vector<SparseVector> weights;
  weights.reserve(parallel.size());
  auto next = solved->begin();
  for (const auto& found : parallel) weights.push_back(found ? *found : *next++);
  return weights;
}

}  // namespace setcbf::internal
