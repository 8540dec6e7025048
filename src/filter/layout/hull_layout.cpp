// The tables of a hull's simplex method and of its witness.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/linalg.hpp"
#include "filter/layout/oracle_layout.hpp"
#include "runtime/oracles/hull.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

double total_weight(const SparseVector& weights) {
  return std::accumulate(weights.values.begin(), weights.values.end(), 0.0);
}

Matrix preconditioner_of(const runtime::HullData<double>& data) {
  const int n = data.states;
  return Matrix::Map(data.preconditioner.data, runtime::padded(n), n).topRows(n);
}

/// Replaces the weights of each signed unit vector by the oracle's, where those are lighter.
void lighten_axes(runtime::HullData<double> data, std::vector<SparseVector>& axes,
                  Storage& storage) {
  const int n = data.states;
  data.preconditioner = storage.table(Matrix::Identity(n, n)).columns;
  Workspace<> workspace(
      workspace_size([&](auto& arena) { return runtime::HullOracle<double>(data, arena); }));
  runtime::Arena<double> arena = workspace.arena();
  runtime::HullOracle<double> oracle(data, arena);
  oracle.reset();
  Vector weights(data.vertices.rows);
  for (int side = 0; side < 2 * n; ++side) {
    const Vector axis = (side < n ? 1 : -1) * Vector::Unit(n, side % n);
    const double gauge = oracle.gauge(axis.data(), weights.data());
    if (gauge > 0 && gauge < total_weight(axes[side])) axes[side] = nonzeros(weights);
  }
}

/// The certificate's weights as `check` reads them, and the most that they still miss a point by.
class WeightTable {
 public:
  WeightTable(const Hull& set, const Vector& unit_gauges)
      : set_(set), unit_gauges_(unit_gauges), bounds_(set.vertices, set.axes) {}

  runtime::SparseRows<double> lay_out(const Matrix& points, const SparseVector* weights,
                                      Storage& storage) {
    std::vector<SparseVector> rows;
    std::vector<int> uses(set_.size());
    for (Index i = 0; i < points.rows(); ++i) {
      const SparseVector& row = rows.emplace_back(bounds_.completed(points.row(i), weights[i]));
      Vector left = points.row(i);
      for (std::size_t k = 0; k < row.indices.size(); ++k) {
        left -= row.values[k] * set_.vertices.row(row.indices[k]);
        most_uses = std::max(most_uses, ++uses[row.indices[k]]);
      }
      leftover = std::max(leftover, unit_gauges_.dot(left.cwiseAbs()));
    }
    return storage.sparse(rows);
  }

  double leftover = 0;
  int most_uses = 0;  ///< Of one vertex in a table.

 private:
  const Hull& set_;
  const Vector& unit_gauges_;
  CombinationBounds bounds_;
};

std::optional<EdgeBox> box_of_parts(const Disturbance& disturbance, Index states) {
  Vector corner = Vector::Zero(states);
  Matrix edges(states, disturbance.parts.size());
  for (Index k = 0; k < edges.cols(); ++k) {
    const Matrix& part = disturbance.parts[k];
    if (part.cols() != 2) return std::nullopt;
    corner += part.col(0);
    edges.col(k) = part.col(1) - part.col(0);
  }
  return EdgeBox::of(corner, edges);
}

}  // namespace

runtime::HullData<double> lay_out_oracle(const Hull& set, const Layout& layout) {
  const auto n = static_cast<int>(set.vertices.cols());
  Matrix map = even_spread(set.vertices.transpose());
  map /= (set.vertices * map.transpose()).rowwise().norm().maxCoeff();
  const Matrix vertices = set.vertices * map.transpose();
  runtime::HullData<double> data{};
  data.robust_level = layout.robust && set.robust_level > 0 ? set.robust_level : 1;
  data.pivot_bound = 3 * (60 + n * (20 + n));
  data.states = n;
  data.preconditioner = layout.storage.table(map).columns;
  data.vertices = layout.storage.table(vertices);

  const CombinationBounds bounds(set.vertices, set.axes);
  if (!std::isfinite(bounds.unit())) throw Refusal("The hull is too flat to filter with.");
  const Matrix inverse_map = least_squares(map, Matrix::Identity(n, n));
  std::vector<SparseVector> axes;
  axes.reserve(2 * static_cast<std::size_t>(n));
  for (int side = 0; side < 2 * n; ++side)
    axes.push_back(bounds.completed((side < n ? 1 : -1) * inverse_map.col(side % n), {}));
  data.lipschitz = 1.01 * CombinationBounds(vertices, axes).unit();
  lighten_axes(data, axes, layout.storage);
  data.lipschitz = 1.01 * CombinationBounds(vertices, axes).unit();
  data.axes = layout.storage.sparse(axes);
  return data;
}

SetTables lay_out(const Hull& set, const Layout& layout) {
  Storage& storage = layout.storage;
  const Plant& plant = layout.model.plant;
  runtime::HullData<double> data = lay_out_oracle(set, layout);
  const Index n = plant.states();
  const Matrix map = preconditioner_of(data);
  const double lipschitz = data.lipschitz / data.robust_level;
  Vector unit_gauges = lipschitz * map.cwiseAbs().colwise().sum();
  data.inputs = static_cast<int>(plant.inputs());

  // What a relative error in each weight can cost, in their sum and in the residual.
  const double spread =
      1 / data.robust_level +
      lipschitz * (set.vertices * map.transpose()).cwiseAbs().rowwise().sum().maxCoeff();
  const auto count = static_cast<double>(set.size());
  SetRounding rounding;
  rounding.evaluation = (2 * std::sqrt(count) + 6) * spread +
                        static_cast<double>(n + 2) * unit_gauges.dot(state_extent(layout.proof, n));
  // The weights are fitted before the shift and after it.
  rounding.shift = 2 * rounding.evaluation;
  WeightTable table(set, unit_gauges);
  if (std::isfinite(layout.proof.contraction)) {
    const Matrix next = set.vertices * plant.A.transpose() + set.inputs * plant.B.transpose();
    data.vertex_inputs = storage.keep(set.inputs.transpose());
    data.next = table.lay_out(next, set.next.data(), storage);
    rounding.shift +=
        (table.most_uses + 2) * spread + (count + 2) * layout.proof.input_radius *
                                             (unit_gauges.transpose() * plant.B.cwiseAbs()).sum();
  }
  if (layout.robust && std::isfinite(layout.proof.disturbed_gauge)) {
    const std::optional<EdgeBox> box = box_of_parts(plant.disturbance, n);
    rounding.follows_disturbance = box.has_value();
    if (box) {
      Matrix corners(0, n);
      for (const Matrix& group : disturbance_groups(plant.disturbance))
        corners = stack(corners, group);
      data.corners = table.lay_out(corners, set.pushes.data(), storage);
      data.box = box->lay_out(least_squares(map, Matrix::Identity(n, n)), storage);
      const Vector raised = box->raised(unit_gauges);
      rounding.shift += raised.cwiseQuotient(unit_gauges).maxCoeff() * rounding.evaluation +
                        static_cast<double>(box->edges.cols() + n + 4) * spread;
      unit_gauges = raised;
    }
  }
  rounding.leftover = 2 * table.leftover;
  rounding.rows = unit_gauges.transpose();
  return {data, rounding};
}

}  // namespace setcbf::internal
