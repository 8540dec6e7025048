#include "sets/zonotope.hpp"

#include "base/linalg.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

Vector Segments::support(const Matrix& rows) const {
  const Matrix along = rows * directions;
  return along.cwiseMax(0) * ahead - along.cwiseMin(0) * behind;
}

Vector Segments::support_bound(const Matrix& rows) const {
  const Vector size = rows.cwiseAbs() * (directions.cwiseAbs() * ahead.cwiseMax(behind));
  return support(rows) + rounding_share(directions.rows() + directions.cols() + 2) * size;
}

Segments segments(const Zonotope& set) {
  return {set.generators, 1 + set.anchor.array(), 1 - set.anchor.array()};
}

std::optional<Expansion> Expansion::of(const Segments& set) {
  Expansion result;
  result.shorter_ = set.behind.cwiseMin(set.ahead);
  if (!set.directions.allFinite() || !(result.shorter_.array() > 0).all()) return std::nullopt;
  const Index n = set.directions.rows();
  const Matrix identity = Matrix::Identity(n, n);
  const Matrix shares = least_squares(set.directions * result.shorter_.asDiagonal(), identity);
  result.inverse_ = result.shorter_.asDiagonal() * shares;
  const Matrix error = set.directions * result.inverse_ - identity;
  if (shares.size() == 0 || !shares.allFinite() || !error.allFinite()) return std::nullopt;
  const Matrix rounding = rounding_share(set.directions.cols()) *
                          (set.directions.cwiseAbs() * result.inverse_.cwiseAbs());
  result.leftover_ = (error.cwiseAbs() + rounding).colwise().sum().maxCoeff();
  if (!(result.leftover_ <= 0.5)) return std::nullopt;
  // Expanding what is left over again and again gives a geometric series.
  result.lipschitz_ = shares.cwiseAbs().maxCoeff() / (1 - result.leftover_);
  return result;
}

Vector Expansion::cover(const Matrix& columns, const Vector& error) const {
  const Matrix coefficients = inverse_ * columns;
  const Vector size = columns.cwiseAbs().rowwise().sum();
  const double rest = lipschitz_ * leftover_ * (size + error).sum();
  return coefficients.cwiseAbs().rowwise().sum() + rest * shorter_ +
         inverse_.cwiseAbs() * (error + rounding_share(columns.rows() + columns.cols()) * size);
}

std::optional<Segments> robust_core(const Zonotope& set, const Disturbance& disturbance) {
  Segments core = segments(set);
  if (disturbance.empty()) return core;
  const Index count = disturbance.generators.cols();
  const std::optional<Expansion> expansion = Expansion::of(core);
  if (!expansion || set.disturbance.rows() != set.size() || set.disturbance.cols() != 1 + count) {
    return std::nullopt;
  }
  Matrix residual = set.generators * set.disturbance;
  residual.col(0) -= disturbance.center;
  residual.rightCols(count) -= disturbance.generators;
  const Vector size = set.disturbance.cwiseAbs().rowwise().sum();
  const Vector error = rounding_share(set.size()) * (set.generators.cwiseAbs() * size);
  const Vector spread = set.disturbance.rightCols(count).cwiseAbs().rowwise().sum() +
                        rounding_share(count + 2) * size + expansion->cover(residual, error);
  core.behind -= spread - set.disturbance.col(0);
  core.ahead -= spread + set.disturbance.col(0);
  if (!(core.behind.array() > 0).all() || !(core.ahead.array() > 0).all()) return std::nullopt;
  return core;
}

Lifted lift(const Zonotope& set, const Plant& /*plant*/) {
  const Segments shape = segments(set);
  const int states = static_cast<int>(set.generators.rows());
  Lifted lifted;
  lifted.states = states;
  lifted.hidden = set.size();
  for (int i = 0; i < states; ++i) {
    SparseVector terms{{i}, {-1}};
    for (int j = 0; j < set.size(); ++j) {
      if (set.generators(i, j) == 0) continue;
      terms.indices.push_back(states + j);
      terms.values.push_back(set.generators(i, j));
    }
    lifted.equations.push_back({terms, 0});
  }
  for (int j = 0; j < set.size(); ++j) {
    lifted.inequalities.push_back({{{states + j}, {1}}, shape.ahead(j)});
    lifted.inequalities.push_back({{{states + j}, {-1}}, shape.behind(j)});
  }
  return lifted;
}

}  // namespace setcbf::internal
