#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "filter/layout/layout.hpp"
#include "model/direct_plant.hpp"
#include "runtime/common/pack.hpp"

namespace setcbf::internal {
namespace {

/// Two facets count as mirror images when they differ by this over the set, well within the proof's
/// tolerance.
constexpr double kMirrorTolerance = kProofTolerance / 10;

/// Infinite for a row that the input cannot move.
double inverse_normal(double normal) {
  return std::abs(normal) < 1e-30 ? kInfinity : 1 / normal;
}

/// See HalfspaceData::inverse_normals.
Matrix inverse_normal_table(const Vector& normals, Index stride) {
  Matrix table = Matrix::Constant(stride, 2, std::numeric_limits<double>::quiet_NaN());
  for (Index i = 0; i < normals.size(); ++i) {
    const double inverse = inverse_normal(normals(i));
    table(i, inverse > 0 ? 1 : 0) = inverse;
  }
  return table;
}

/// See HalfspaceData::pairs. Empty unless every facet has a mirror image with the same support of
/// W.
Matrix pair_table(const Matrix& rows, const Vector& normals, const Vector& w_support,
                  const Vector& extent) {
  const Index count = rows.rows();
  if (count % 2 != 0) return {};
  // Along any direction, mirror images are as far from the two ends of the order.
  const Vector heights = rows * Random(1).direction(rows.cols());
  std::vector<std::pair<double, Index>> order;
  for (Index i = 0; i < count; ++i) order.emplace_back(heights(i), i);
  std::sort(order.begin(), order.end());
  // The padding repeats a pair, since a row of zeros would bound the input by 0.
  Matrix table(runtime::padded(static_cast<int>(count / 2)), rows.cols() + 2);
  for (Index k = 0; k < table.rows(); ++k) {
    const Index one = order[k % (count / 2)].second;
    const Index other = order[count - 1 - k % (count / 2)].second;
    const double mismatch = (rows.row(one) + rows.row(other)).cwiseAbs().dot(extent) +
                            std::abs(w_support(one) - w_support(other));
    if (!(mismatch <= kMirrorTolerance)) return {};
    table.row(k).head(rows.cols()) = (normals(one) < 0 ? -1.0 : 1.0) * rows.row(one);
    table(k, rows.cols()) = inverse_normal(std::abs(normals(one)));
    table(k, rows.cols() + 1) = std::max(w_support(one), w_support(other));
  }
  return table;
}

}  // namespace

SetTables lay_out(const Polytope& set, const Layout& layout) {
  const Plant plant = direct_plant(layout.model.sampled, layout.model.frame);
  // What is left of a cancellation is rounding: no input moves such a row.
  const Matrix noise = kNegligibleNormal * set.rows.cwiseAbs() * plant.B.cwiseAbs();
  Matrix normals = set.rows * plant.B;
  normals = (normals.cwiseAbs().array() <= noise.array()).select(0.0, normals);
  const Vector w_support =
      layout.robust ? plant.disturbance.support(set.rows) : Vector(Vector::Zero(set.size()));

  Storage& storage = layout.storage;
  runtime::HalfspaceData<double> data{};
  data.facets = storage.table(set.rows);
  data.normals = storage.table(normals).columns;
  if (layout.robust) data.w_support = storage.table(w_support).columns;
  if (normals.cols() == 1) {
    const Vector extent = state_extent(layout.proof, plant.states());
    data.pairs = storage.table(pair_table(set.rows, normals, w_support, extent));
    if (data.pairs.rows == 0)
      data.inverse_normals = storage.keep(inverse_normal_table(normals, data.facets.stride));
  }
  SetRounding rounding;
  rounding.listed = true;
  rounding.rows = set.rows.cwiseAbs();
  rounding.leftover = data.pairs.rows > 0 ? kMirrorTolerance : 0;
  return {data, rounding};
}

}  // namespace setcbf::internal
