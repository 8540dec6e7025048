#include "model/corners.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "base/linalg.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

constexpr double kMostTrialWork = 2e8;
/// A corner that is outside by this much is kept, which can only enlarge the region.
constexpr double kCornerSlack = 1e-10;

/// Calls `visit` with each increasing list of `size` numbers below `count`.
void for_each_choice(Index count, Index size,
                     const std::function<void(const std::vector<Index>&)>& visit) {
  if (size > count) return;
  std::vector<Index> choice(size);
  std::iota(choice.begin(), choice.end(), 0);
  for (;;) {
    visit(choice);
    Index k = size - 1;
    while (k >= 0 && choice[k] == count - size + k) --k;
    if (k < 0) return;
    std::iota(choice.begin() + k, choice.end(), choice[k] + 1);
  }
}

Matrix chosen_rows(const Matrix& all, const std::vector<Index>& choice) {
  Matrix rows(choice.size(), all.cols());
  for (Index k = 0; k < rows.rows(); ++k) rows.row(k) = all.row(choice[k]);
  return rows;
}

bool meets_rows(const Matrix& H, const Vector& h, const Vector& point) {
  const double slack = kCornerSlack * (1 + point.norm());
  for (Index i = 0; i < H.rows(); ++i) {
    if (H.row(i).dot(point) > h(i) + slack) return false;
  }
  return true;
}

/// An unbounded region holds a line, or has an edge that runs on for ever.
bool runs_on(const Matrix& H) {
  if (rank(H) < H.cols()) return true;
  const Vector zero = Vector::Zero(H.rows());
  bool found = false;
  for_each_choice(H.rows(), H.cols() - 1, [&](const std::vector<Index>& choice) {
    const Matrix edge = null_space(chosen_rows(H, choice));
    if (edge.cols() != 1) return;
    found = found || meets_rows(H, zero, edge.col(0)) || meets_rows(H, zero, -edge.col(0));
  });
  return found;
}

/// For each component, the nearest point at which a row cuts its axis.
Vector axis_intercepts(const Matrix& H, const Vector& h) {
  Vector nearest = Vector::Constant(H.cols(), kInfinity);
  for (Index i = 0; i < H.rows(); ++i) {
    for (Index j = 0; j < H.cols(); ++j) {
      if (h(i) != 0 && H(i, j) != 0) nearest(j) = std::min(nearest(j), std::abs(h(i) / H(i, j)));
    }
  }
  return nearest.array().isFinite().select(nearest, 1.0);
}

void require_few_choices(Index rows, Index size, const std::string& key) {
  auto work = static_cast<double>(size * size + 100);
  for (Index k = 0; k < size; ++k)
    work *= static_cast<double>(rows - k) / static_cast<double>(k + 1);
  if (work <= kMostTrialWork) return;
  throw InputError(key,
                   fmt::format("{} rows tie {} components together, too many to list the "
                               "corners. Use lower and upper, with system.E for the directions",
                               rows, size));
}

}  // namespace

Matrix corners_by_trial(const Matrix& H, const Vector& h, const std::string& key) {
  const Index size = H.cols();
  require_few_choices(H.rows(), size, key);
  const Vector scale = axis_intercepts(H, h);
  Matrix rows = H * scale.asDiagonal();
  const Vector norms = rows.rowwise().norm();
  rows = norms.cwiseInverse().asDiagonal() * rows;
  const Vector bounds = h.cwiseQuotient(norms);
  if (runs_on(rows)) throw InputError(key, "is unbounded, but needs a limit in every direction");

  std::vector<Vector> corners;
  for_each_choice(rows.rows(), size, [&](const std::vector<Index>& choice) {
    const std::optional<Matrix> point =
        solve(chosen_rows(rows, choice), chosen_rows(bounds, choice));
    if (!point || !meets_rows(rows, bounds, point->col(0))) return;
    const auto same = [&](const Vector& other) {
      return (other - point->col(0)).norm() <= 1e-14 * other.norm();
    };
    if (std::none_of(corners.begin(), corners.end(), same)) corners.emplace_back(point->col(0));
  });
  if (corners.empty()) throw InputError(key, "is empty: no value meets all of its rows");
  return scale.asDiagonal() * from_rows(corners, size).transpose();
}

}  // namespace setcbf::internal
