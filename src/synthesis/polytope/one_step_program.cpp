#include "synthesis/polytope/one_step_program.hpp"

#include "base/linalg.hpp"

namespace setcbf::internal {

Vector next_levels(const Matrix& rows, const Plant& plant, double contraction) {
  return (1 - plant.disturbance.support(rows).array()).min(contraction);
}

Matrix step_rows(const Matrix& rows, const Plant& plant) {
  const Index m = plant.inputs();
  const Index limits = plant.input_rows.rows();
  Matrix result = Matrix::Zero(rows.rows() + limits, m + 1);
  result.topLeftCorner(rows.rows(), m) = rows * plant.B;
  result.col(m).head(rows.rows()).setConstant(-1);
  if (limits > 0) result.bottomLeftCorner(limits, m) = plant.input_rows;
  return result;
}

OneStepProgram::OneStepProgram(const Matrix& rows, const Vector& levels, const Plant& plant)
    : unforced_(rows * plant.A),
      cost_(-Vector::Unit(plant.inputs() + 1, plant.inputs())),
      program_(step_rows(rows, plant)) {
  levels_ = levels;
  if (!plant.coupled()) return;
  // A state may leave no input that meets a coupled limit, so those count like the set's rows.
  unforced_ = stack(unforced_, plant.coupling);
  levels_ = stack(levels, Vector::Ones(plant.input_rows.rows()));
  for (Index i = 0; i < plant.input_rows.rows(); ++i) {
    if (plant.is_coupled(i))
      program_.set_row(rows.rows() + i, program_.row(rows.rows() + i) + cost_);
  }
}

std::optional<OneStepProgram::Step> OneStepProgram::best(const Vector& state) {
  const Index count = levels_.size();
  program_.bounds().head(count) = levels_;
  program_.bounds().head(count).noalias() -= unforced_ * state;
  work_ += static_cast<double>(unforced_.size());
  const DenseProgram::Outcome outcome = program_.maximize(cost_, 2);
  if (outcome == DenseProgram::Outcome::failed || outcome == DenseProgram::Outcome::infeasible) {
    return std::nullopt;
  }
  Step step;
  step.input = program_.point().head(cost_.size() - 1);
  step.excess = -program_.value();
  if (step.excess <= 0) return step;
  const SparseVector weights = program_.multipliers();
  step.normal = Vector::Zero(state.size());
  for (std::size_t k = 0; k < weights.indices.size(); ++k) {
    const int row = weights.indices[k];
    if (row < count) step.normal += weights.values[k] * unforced_.row(row);
    step.offset += weights.values[k] * (row < count ? levels_(row) : 1);
  }
  return step;
}

}  // namespace setcbf::internal
