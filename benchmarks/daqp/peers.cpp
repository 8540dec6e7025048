#include "peers.hpp"

#include "base/linalg.hpp"
#include "model/direct_plant.hpp"

namespace setcbf::benchmarks {
namespace {

using internal::beside;
using internal::kInfinity;
using internal::stack;

Matrix input_cost(const internal::DesignData& design) {
  const Vector& scale = design.model.frame.u_scale;
  const Matrix weights =
      internal::square_or_diagonal(design.record.problem.filter.weights, scale.size());
  const Matrix cost = scale.asDiagonal() * weights * scale.asDiagonal();
  return cost / cost.diagonal().minCoeff();
}

}  // namespace

Slabs GaugeProgram::slabs(const Form& form) {
  const Vector none = Vector::Zero(form.bounds.size());
  return Slabs({beside(-form.bounds, form.hidden), form.states, none, none,
                Vector::Constant(none.size(), kInfinity)});
}

GaugeProgram::GaugeProgram(const Slabs& slabs, const Settings& settings, bool squared)
    : program_(slabs, Matrix::Constant(1, 1, squared ? 1 : settings.regularisation), settings) {
  *program_.linear() = squared ? 0 : 1;
}

double GaugeProgram::operator()(const double* y) {
  const double* solution = program_.solve(y, 0);
  return solution != nullptr ? *solution : runtime::not_a_number<double>();
}

PeerPrograms PeerPrograms::barrier(const internal::DesignData& design, const Form& form) {
  const internal::Plant plant = direct_plant(design.model.sampled, design.model.frame);
  const Matrix limits = input_limit_rows(design.model);
  const Index count = limits.rows();
  const Vector none = Vector::Zero(form.bounds.size());
  const Matrix own =
      beside(limits.rightCols(plant.inputs()), Matrix::Zero(count, form.hidden.cols()));
  const Slabs input({stack(own, beside(form.states * plant.B, form.hidden)),
                     stack(limits.leftCols(plant.states()), form.states * plant.A),
                     stack(Vector::Ones(count), none), stack(Vector::Zero(count), form.bounds),
                     stack(Vector::Constant(count, kInfinity), form.caps)});
  if (form.hidden.cols() > 0) return {design, input, GaugeProgram::slabs(form), {}, {}};

  const Slabs set({form.states, form.states, form.bounds, none, form.caps});
  const Matrix sides = set.fixed.reshaped(set.rows(), 2).cwiseInverse();
  return {design, input, {}, set.states, sides};
}

PeerPrograms PeerPrograms::predictive(const internal::DesignData& design, const Form& form) {
  return {design,
          Slabs({form.hidden, form.states, form.bounds, 0 * form.bounds, form.caps}),
          {},
          {},
          {}};
}

PeerFilter::PeerFilter(const PeerPrograms& programs, const Tuning& tuning)
    : programs_(programs),
      filter_(programs.design.filter),
      cost_(input_cost(programs.design)),
      input_(programs.input, cost_, tuning.input),
      y_(Vector::Zero(filter_.plant.states)),
      request_(filter_.plant.inputs),
      values_(programs.facets.rows()) {
  if (programs.gauge) gauge_.emplace(*programs.gauge, tuning.gauge, tuning.squared);
}

void PeerFilter::take_state(const double* x) {
  const runtime::PlantData<double>& plant = filter_.plant;
  for (int i = 0; i < plant.measured; ++i) y_(i) = (x[i] - plant.x_eq[i]) * plant.x_gain[i];
}

double PeerFilter::gauge() {
  if (gauge_) return (*gauge_)(y_.data());
  return listed_gauge(columns_of(programs_.facets), programs_.weights.data(), y_.data(),
                      values_.data());
}

bool PeerFilter::nearest_input(const double* u_des, double gauge, double s, double* u) {
  const runtime::PlantData<double>& plant = filter_.plant;
  for (int j = 0; j < plant.inputs; ++j) request_(j) = (plant.u_eq[j] - u_des[j]) * plant.u_gain[j];
  multiply(columns_of(cost_), request_.data(), input_.linear());
  const double* v = input_.solve(y_.data(), gauge + s * (filter_.tuning.shrink - gauge));
  for (int j = 0; j < plant.inputs; ++j)
    u[j] = plant.u_eq[j] + (v != nullptr ? v[j] * plant.u_scale[j] : 0);
  return v != nullptr;
}

void PeerFilter::remember(const double* u) {
  const runtime::PlantData<double>& plant = filter_.plant;
  for (int i = plant.measured; i < plant.states; ++i) {
    const int j = i + plant.inputs - plant.states;
    y_(i) = j < 0 ? y_(i + plant.inputs) : (u[j] - plant.u_eq[j]) * plant.u_gain[j];
  }
}

bool PeerFilter::step(const double* x, const double* u_des, double s, double* u, double* h) {
  take_state(x);
  const double level = gauge();
  *h = 1 - level * filter_.tuning.inverse_shrink;
  const bool solved = nearest_input(u_des, level == level ? level : 1, s, u);
  remember(u);
  return solved && level == level;
}

}  // namespace setcbf::benchmarks
