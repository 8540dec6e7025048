// The filter's program, solved by trying every active set.
#pragma once

#include <functional>
#include <optional>

#include "base/linalg.hpp"

namespace setcbf::test {

using Eigen::Index;

/// rows * v <= bounds.
struct Inequalities {
  Matrix rows;
  Vector bounds;

  Inequalities with(const Matrix& more, const Vector& their_bounds) const {
    return {internal::stack(rows, more), internal::stack(bounds, their_bounds)};
  }

  double excess(const Vector& v) const { return (rows * v - bounds).maxCoeff(); }

  /// Calls `visit` with each choice of `count` independent rows.
  void choose(Index count, const std::function<void(const Inequalities&)>& visit,
              const Inequalities& chosen, Index first = 0) const {
    if (chosen.rows.rows() == count) return visit(chosen);
    for (Index i = first; i < rows.rows(); ++i) {
      const Inequalities longer = chosen.with(rows.row(i), bounds.segment(i, 1));
      if (internal::rank(longer.rows, 1e-9) == longer.rows.rows())
        choose(count, visit, longer, i + 1);
    }
  }
};

/// The least t for which some v meets `hard`, and `soft` with t added to its bounds. Both must be
/// bounded below.
inline double least_raise(const Inequalities& hard, const Inequalities& soft) {
  const Index size = hard.rows.cols();
  Inequalities all = hard.with(soft.rows, soft.bounds);
  all.rows.conservativeResize(Eigen::NoChange, size + 1);
  all.rows.col(size).setZero();
  all.rows.col(size).tail(soft.rows.rows()).setConstant(-1);
  double least = internal::kInfinity;
  const auto try_corner = [&](const Inequalities& active) {
    const Vector corner = internal::least_squares(active.rows, active.bounds);
    if (all.excess(corner) < 1e-11) least = std::min(least, corner(size));
  };
  all.choose(size + 1, try_corner, {});
  return least;
}

inline Vector nearest_point(const Inequalities& region, const Vector& request,
                            const Matrix& weights) {
  if (region.excess(request) <= 1e-12) return request;
  Vector best;
  const auto try_face = [&](const Inequalities& active) {
    const Matrix along = internal::null_space(active.rows);
    Vector point = internal::least_squares(active.rows, active.bounds);
    if (along.cols() > 0) {
      const Matrix pull = along.transpose() * weights;
      point += along * internal::least_squares(pull * along, pull * (request - point));
    }
    if (region.excess(point) > 1e-10) return;
    // A difference of costs, which keeps its digits when the request is far away.
    if (best.size() == 0 || (point - best).dot(weights * (point + best - 2 * request)) < 0)
      best = point;
  };
  for (Index count = 1; count <= request.size(); ++count) region.choose(count, try_face, {});
  return best;
}

}  // namespace setcbf::test
