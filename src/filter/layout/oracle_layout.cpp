#include "filter/layout/oracle_layout.hpp"

#include "base/linalg.hpp"

namespace setcbf::internal {

Matrix even_spread(const Matrix& points) {
  Matrix map = Matrix::Identity(points.rows(), points.rows());
  // The second pass sees the axes that were below the rounding of the first.
  for (int pass = 0; pass < 2; ++pass) {
    const Matrix mapped = map * points;
    const SymmetricEigen axes = symmetric_eigen(mapped * mapped.transpose());
    const Vector widths = axes.values.cwiseMax(1e-14 * axes.values.maxCoeff()).cwiseSqrt();
    map = axes.vectors * widths.cwiseInverse().asDiagonal() * axes.vectors.transpose() * map;
  }
  return map;
}

std::optional<EdgeBox> EdgeBox::of(const Vector& corner, const Matrix& edges) {
  const Vector shrink = edges.colwise().norm().cwiseInverse();
  if (edges.cols() == 0 || !shrink.allFinite()) return std::nullopt;
  const Matrix unit = edges * shrink.asDiagonal();
  if (rank(unit, 1e-6) < edges.cols()) return std::nullopt;
  const Matrix identity = Matrix::Identity(edges.rows(), edges.rows());
  return EdgeBox{corner, edges, shrink.asDiagonal() * least_squares(unit, identity)};
}

runtime::DisturbanceBox<double> EdgeBox::lay_out(const Matrix& from, Storage& storage) const {
  return {static_cast<int>(edges.cols()), storage.keep((inverse * from).transpose()),
          storage.keep(inverse * corner)};
}

Vector EdgeBox::raised(const Vector& unit_gauges) const {
  const Matrix across = Matrix::Identity(unit_gauges.size(), unit_gauges.size()) - edges * inverse;
  const Matrix effect = across.cwiseAbs() + edges.cwiseAbs() * inverse.cwiseAbs();
  return unit_gauges.cwiseMax(effect.transpose() * unit_gauges);
}

}  // namespace setcbf::internal
