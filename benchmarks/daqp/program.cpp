#include "program.hpp"

#include <api.h>
#include <utils.h>

#include <vector>

namespace setcbf::benchmarks {

struct Program::Solver {
  const Slabs& slabs;
  Matrix cost;
  Matrix rows;
  Vector linear = Vector::Zero(cost.rows());
  Vector upper = Vector(slabs.rows());
  Vector lower = Vector(slabs.rows());
  Vector solution = Vector(cost.rows());
  std::vector<int> senses = std::vector<int>(slabs.rows());
  DAQPSettings settings{};
  DAQPProblem problem{};
  DAQPWorkspace work{};
  int update = DAQP_UPDATE_v | DAQP_UPDATE_d;
  bool ready = false;

  void set_bounds(const double* y, double level) {
    write_bounds(columns_of(slabs.states), slabs.fixed.data(), slabs.scaled.data(),
                 slabs.caps.data(), y, level, upper.data(), lower.data());
  }
};

Program::Program(const Slabs& slabs, const Matrix& cost, const Settings& settings) {
  const Index size = slabs.variables.rows();
  Matrix whole = settings.regularisation * Matrix::Identity(size, size);
  whole.topLeftCorner(cost.rows(), cost.cols()) = cost;
  solver_ = std::make_unique<Solver>(Solver{slabs, whole, slabs.variables});
  Solver& s = *solver_;
  s.set_bounds(Vector::Zero(slabs.states.cols()).eval().data(), 1);
  for (Index i = 0; i < slabs.rows(); ++i)
    s.senses[i] = s.lower(i) == s.upper(i) ? DAQP_ACTIVE | DAQP_IMMUTABLE : 0;
  daqp_default_settings(&s.settings);
  s.settings.primal_tol = 1e-9;
  s.settings.eps_prox = -settings.proximal;
  s.settings.iter_limit = 2000;
  s.settings.eq_reduction = settings.eliminate ? DAQP_EQ_REDUCTION_ON : DAQP_EQ_REDUCTION_OFF;
  if (settings.check_first) s.update |= DAQP_UPDATE_unconstrained;
  s.problem.n = static_cast<int>(size);
  s.problem.m = static_cast<int>(slabs.rows());
  s.problem.ms = static_cast<int>(slabs.simple);
  s.problem.H = s.cost.isZero(0) ? nullptr : s.cost.data();
  s.problem.f = s.linear.data();
  s.problem.A = s.rows.data();
  s.problem.bupper = s.upper.data();
  s.problem.blower = s.lower.data();
  s.problem.sense = s.senses.data();
  s.work.settings = &s.settings;
  s.ready = setup_daqp(&s.problem, &s.work, nullptr) >= 0;
}

Program::~Program() {
  if (!solver_->ready) return;
  solver_->work.settings = nullptr;
  free_daqp_workspace(&solver_->work);
  free_daqp_ldp(&solver_->work);
}

double* Program::linear() {
  return solver_->linear.data();
}

const double* Program::solve(const double* y, double level) {
  Solver& s = *solver_;
  if (!s.ready) return nullptr;
  s.set_bounds(y, level);
  if (daqp_update_ldp(s.update, &s.work, &s.problem) < 0) return nullptr;
  DAQPResult result{};
  result.x = s.solution.data();
  daqp_solve(&result, &s.work);
  if (result.exitflag > 0) return result.x;
  // A failed solve would spoil the next one's start.
  daqp_update_ldp(DAQP_UPDATE_sense, &s.work, &s.problem);
  return nullptr;
}

}  // namespace setcbf::benchmarks
