#include "sets/implicit.hpp"

#include <algorithm>
#include <numeric>

#include "base/linalg.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {
namespace {

Chains empty_chains(Index count, Index width) {
  return {Matrix(count, width), Matrix(count, 2), Matrix(count, 2)};
}

void copy_chain_row(const Chains& from, Index source, Chains& to, Index target) {
  to.rows.row(target) = from.rows.row(source);
  to.weights.row(target) = from.weights.row(source);
  to.w_supports.row(target) = from.w_supports.row(source);
}

}  // namespace

Matrix Chains::facets() const {
  Matrix result(2 * rows.rows(), rows.cols());
  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index i = 0; i < rows.rows(); ++i) {
      result(2 * i, j) = weights(i, 0) * rows(i, j);
      result(2 * i + 1, j) = -weights(i, 1) * rows(i, j);
    }
  }
  return result;
}

PointDynamics::PointDynamics(const Implicit& set, const Plant& plant) : set_(set) {
  const auto n = static_cast<Index>(set.states.size());
  const Matrix pick = selection(set.states, plant.states());
  Matrix to_joint = Matrix::Zero(plant.states() + plant.inputs(), set.width());
  to_joint.topLeftCorner(plant.states(), n) = pick.transpose();
  to_joint.bottomRows(plant.inputs()) = set.gain;
  step_ = stack(pick * beside(plant.A, plant.B) * to_joint, set.dynamics);
  limits_ = plant.joint_rows() * to_joint;

  // An open state follows a disturbance only inward: outward it leaves the point behind.
  Matrix to_point = Matrix::Identity(set.width(), n);
  if (set.follow.size() > 0) to_point.bottomRows(set.size()) = set.follow;
  std::vector<Vector> inward;
  for (Index j = 0; j < n; ++j) {
    if (set.open[j] == 0) continue;
    const double side = -set.open[j];
    inward.emplace_back(side * plant.disturbance.support(side * pick.row(j))(0) * to_point.col(j));
    to_point.col(j).setZero();
  }
  inward_ = from_rows(inward, set.width()).transpose();
  on_closed_ = plant.disturbance.mapped(to_point * pick);
}

Chains PointDynamics::with_supports(Matrix rows, Matrix weights) const {
  Matrix supports = Matrix::Zero(rows.rows(), 2);
  if (!on_closed_.empty()) supports << on_closed_.support(rows), on_closed_.support(-rows);
  if (inward_.cols() > 0) {
    const Matrix moves = rows * inward_;
    supports.col(0) += moves.cwiseMax(0).rowwise().sum();
    supports.col(1) -= moves.cwiseMin(0).rowwise().sum();
  }
  supports = supports.cwiseProduct(weights);
  return {std::move(rows), std::move(weights), std::move(supports)};
}

Chains PointDynamics::seeds() const {
  return with_supports(set_.seeds, set_.weights);
}

Matrix PointDynamics::levels(const Chains& chains) const {
  return (1 - set_.room - set_.disturbance_scale * chains.w_supports.array()).min(set_.contraction);
}

// Rows are divided by the contraction, so that neither they nor the weights leave the range of
// float.
Chains PointDynamics::successors(const Chains& last) const {
  const double rate = std::min(set_.contraction, 1 - set_.room);
  return with_supports(last.rows * step_ / rate, rate * last.weights.cwiseQuotient(levels(last)));
}

Chains PointDynamics::all(Chains* ends) const {
  const std::vector<int>& stages = set_.stages;
  std::vector<Index> starts(stages.size() + 1, 0);
  std::partial_sum(stages.begin(), stages.end(), starts.begin() + 1);
  Chains result = empty_chains(starts.back(), set_.width());
  if (ends != nullptr) *ends = empty_chains(set_.seeds.rows(), set_.width());

  std::vector<int> going = first_indices(set_.seeds.rows());
  Chains front = seeds();
  for (int stage = 0; !going.empty(); ++stage) {
    Index kept = 0;
    for (Index k = 0; k < static_cast<Index>(going.size()); ++k) {
      const int chain = going[k];
      if (stage == stages[chain]) {
        if (ends != nullptr) copy_chain_row(front, k, *ends, chain);
        continue;
      }
      copy_chain_row(front, k, result, starts[chain] + stage);
      copy_chain_row(front, k, front, kept);
      going[kept++] = chain;
    }
    going.resize(kept);
    front = successors(
        {front.rows.topRows(kept), front.weights.topRows(kept), front.w_supports.topRows(kept)});
  }
  return result;
}

Lifted lift(const Implicit& set, const Plant& plant) {
  const auto n = static_cast<int>(set.states.size());
  Lifted lifted;
  lifted.states = plant.states();
  std::vector<int> variables;
  for (int j = 0; j < set.width(); ++j) {
    const bool closed = j < n && set.open[j] == 0;
    variables.push_back(closed ? set.states[j] : static_cast<int>(lifted.states + lifted.hidden++));
    if (closed || j >= n) continue;
    const double side = set.open[j];
    lifted.inequalities.push_back({{{variables[j], set.states[j]}, {side, -side}}, 0});
  }
  const Matrix facets = PointDynamics(set, plant).all().facets();
  for (Index i = 0; i < facets.rows(); ++i) {
    SparseVector terms = nonzeros(facets.row(i));
    for (int& index : terms.indices) index = variables[index];
    if (!terms.indices.empty()) lifted.inequalities.push_back({std::move(terms), 1});
  }
  return lifted;
}

}  // namespace setcbf::internal
