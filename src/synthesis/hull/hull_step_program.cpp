#include "synthesis/hull/hull_step_program.hpp"

#include <algorithm>
#include <numeric>

namespace setcbf::internal {
namespace {

Index held_input_rows(const Plant& plant) {
  return std::min(plant.input_rows.rows(), 2 * plant.inputs() + 2);
}

/// The vertices, then room for B'f + U'nu = 0 as two inequalities, then nu >= 0.
DenseProgram dual_hull_program(const Matrix& vertices, const Plant& plant) {
  const Index held = held_input_rows(plant);
  Matrix rows = Matrix::Zero(vertices.rows() + 2 * plant.inputs() + held, plant.states() + held);
  rows.topLeftCorner(vertices.rows(), plant.states()) = vertices;
  rows.bottomRightCorner(held, held) = -Matrix::Identity(held, held);
  Vector bounds = Vector::Zero(rows.rows());
  bounds.head(vertices.rows()).setOnes();
  return {rows, bounds};
}

}  // namespace

HullStepProgram::HullStepProgram(const Matrix& vertices, const Plant& plant)
    : plant_(plant),
      count_(vertices.rows()),
      held_(held_input_rows(plant)),
      program_(dual_hull_program(vertices, plant)) {
  std::iota(held_.begin(), held_.end(), 0);
  program_.set_narrow_rows(count_, plant.states());
  write_stationarity();
}

void HullStepProgram::write_stationarity() {
  const Index m = plant_.inputs();
  Vector row(plant_.states() + static_cast<Index>(held_.size()));
  for (Index j = 0; j < m; ++j) {
    row.head(plant_.states()) = plant_.B.col(j);
    for (std::size_t k = 0; k < held_.size(); ++k) {
      row(plant_.states() + static_cast<Index>(k)) = plant_.input_rows(held_[k], j);
    }
    program_.set_row(count_ + j, -row);
    program_.set_row(count_ + m + j, row);
  }
}

void HullStepProgram::move_vertex(Index index, const Vector& vertex) {
  Vector row = program_.row(index);
  row.head(vertex.size()) = vertex;
  program_.set_row(index, row);
}

HullStepProgram::Step HullStepProgram::read_step() const {
  const Index m = plant_.inputs();
  Step step;
  step.gauge = program_.value();
  step.facet = program_.point().head(plant_.states());
  step.help = program_.point().tail(static_cast<Index>(held_.size())).sum();
  step.input = Vector::Zero(m);
  const SparseVector weights = program_.multipliers();
  for (std::size_t k = 0; k < weights.indices.size(); ++k) {
    const Index beyond = weights.indices[k] - count_;
    if (beyond < 0) {
      step.weights.indices.push_back(weights.indices[k]);
      step.weights.values.push_back(weights.values[k]);
    } else if (beyond < 2 * m) {
      step.input(beyond % m) += beyond < m ? weights.values[k] : -weights.values[k];
    }
  }
  return step;
}

std::optional<HullStepProgram::Step> HullStepProgram::best(const Vector& state) {
  const Index n = plant_.states();
  const auto held = static_cast<Index>(held_.size());
  Vector cost = -Vector::Ones(n + held);
  cost.head(n) = plant_.A * state;
  for (int exchange = 0; exchange < 200; ++exchange) {
    if (program_.maximize(cost, 1e4) != DenseProgram::Outcome::optimal) return std::nullopt;
    Step step = read_step();
    if (held == plant_.input_rows.rows()) return step;
    int broken = 0;
    const Vector use = plant_.input_rows * step.input;
    if (use.maxCoeff(&broken) <= 1 + 1e-12) return step;
    // At most one row for each input has a multiplier, so an idle one is always near.
    for (Index tried = 0; tried < held; ++tried) {
      last_replaced_ = (last_replaced_ + 1) % held;
      if (program_.point()(n + last_replaced_) < 1e-12) break;
    }
    held_[last_replaced_] = broken;
    write_stationarity();
  }
  return std::nullopt;
}

}  // namespace setcbf::internal
