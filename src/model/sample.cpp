#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "model/checks.hpp"
#include "model/sampled.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

/// Moves the constant inputs out of rows over all inputs, and into their bounds.
void substitute_constants(const Sampled& plant, Eigen::Ref<Matrix> rows, Vector& bounds) {
  for (Index j = 0; j < rows.cols(); ++j) {
    if (!plant.is_constant(j)) continue;
    bounds -= rows.col(j) * plant.input_limits.lower(j);
    rows.col(j).setZero();
  }
}

/// Sorts the limits on outputs by what they hold.
void add_output_limits(const Problem& problem, Sampled& plant) {
  const System& system = problem.system;
  const Index n = system.A.rows();
  const Index m = system.B.cols();
  plant.mixed_limits.H.resize(0, n + m);
  if (!problem.constraints.output) return;
  const Index count = system.C.rows();
  Halfspaces region =
      halfspaces(resolve(*problem.constraints.output, names_or_default(system.outputs, count, "y"),
                         "constraints.output"));
  Matrix outputs(count, n + m);
  outputs << system.C, system.D.size() > 0 ? system.D : Matrix(Matrix::Zero(count, m));
  region.H = region.H * outputs;
  for (std::string& label : region.labels) {
    if (label.rfind("row ", 0) == 0) label += " on the outputs";
  }
  add_joint_limits(std::move(region), "constraints.output", plant);
}

}  // namespace

void add_joint_limits(Halfspaces rows, const std::string& key, Sampled& plant) {
  const Index n = plant.state_limits.lower.size();
  const Index m = plant.input_limits.lower.size();
  substitute_constants(plant, rows.H.rightCols(m), rows.h);
  require_finite(rows.H, key);

  std::vector<int> on_states;
  std::vector<int> on_inputs;
  std::vector<int> on_both;
  for (int i = 0; i < rows.h.size(); ++i) {
    const bool states = !rows.H.row(i).head(n).isZero(0);
    const bool inputs = !rows.H.row(i).tail(m).isZero(0);
    if (states || inputs) {
      (!inputs ? on_states : !states ? on_inputs : on_both).push_back(i);
    } else if (rows.h(i) < 0) {
      throw InputError(key, fmt::format("is empty: no state or input meets {}", rows.labels[i]));
    }
  }
  add_rows(select(rows, on_states, 0, n), key, plant.state_limits);
  add_rows(select(rows, on_inputs, n, m), key, plant.input_limits);
  plant.mixed_limits = joined(plant.mixed_limits, select(rows, on_both, 0, n + m));
}

Halfspaces limits_on_states(const Sampled& plant) {
  Halfspaces limits = halfspaces(plant.state_limits);
  limits.H = beside(limits.H, Matrix::Zero(limits.h.size(), plant.B.cols()));
  return joined(limits, plant.mixed_limits);
}

void draw_in(const Sampled& source, const Vector& margins, const char* cause, Sampled& plant) {
  // Rounding goes inward too.
  auto next = [&, row = Index{0}](double bound) mutable {
    const double margin = margins(row++);
    return margin == 0 ? bound : std::nextafter(bound - margin, -kInfinity);
  };
  const Limits& from = source.state_limits;
  Limits& limits = plant.state_limits;
  for (Index j = 0; j < from.lower.size(); ++j) {
    if (from.upper(j) < kInfinity) limits.upper(j) = std::min(next(from.upper(j)), limits.upper(j));
    if (from.lower(j) > -kInfinity)
      limits.lower(j) = std::max(-next(-from.lower(j)), limits.lower(j));
    if (limits.lower(j) < limits.upper(j)) continue;
    throw Refusal(
        fmt::format("The margins for {} leave nothing between the bounds {} and {} on {}.", cause,
                    from.lower(j), from.upper(j), from.names[j]));
  }
  for (double& bound : limits.h) bound = next(bound);
  for (double& bound : plant.mixed_limits.h) bound = next(bound);
}

Limits Sampled::widened_input_limits() const {
  Limits limits = input_limits;
  substitute_constants(*this, limits.H, limits.h);
  for (Index j = 0; j < limits.lower.size(); ++j) {
    if (!is_constant(j)) continue;
    const double half = std::max(1.0, std::abs(limits.lower(j)));
    limits.lower(j) -= half;
    limits.upper(j) += half;
  }
  return limits;
}

std::vector<int> unseen_states(const Problem& problem, const Sampled& plant) {
  const Index n = plant.A.rows();
  const Limits& limits = plant.state_limits;
  std::vector<int> seen;
  std::vector<int> unseen;
  for (int j = 0; j < n; ++j) {
    const bool held = limits.lower(j) > -kInfinity || limits.upper(j) < kInfinity ||
                      !limits.H.col(j).isZero(0) || !plant.mixed_limits.H.col(j).isZero(0);
    (held ? seen : unseen).push_back(j);
  }
  Matrix A = problem.system.A;
  for (const Expression& expression : problem.expressions) {
    if (expression.key == "system.A") A(expression.row, expression.column) = 1;
  }
  for (std::size_t k = 0; k < seen.size(); ++k) {
    const auto acting = std::stable_partition(unseen.begin(), unseen.end(),
                                              [&](int j) { return A(seen[k], j) == 0; });
    seen.insert(seen.end(), acting, unseen.end());
    unseen.erase(acting, unseen.end());
  }
  return unseen;
}

std::vector<std::string> Sampled::augmented_names() const {
  std::vector<std::string> names = states;
  for (int age = remembered(); age > 0; --age) {
    for (const std::string& input : inputs) names.push_back(fmt::format("{}[-{}]", input, age));
  }
  return names;
}

HeldPlant held_plant(const Problem& problem, bool centred) {
  const System& system = problem.system;
  const Index n = system.A.rows();
  HeldPlant held{
      system.offset.size() > 0 ? system.offset : Vector(Vector::Zero(n)), Matrix::Zero(n, 0), {}};
  if (!problem.disturbance) return held;
  held.E = system.E.size() > 0 ? system.E : Matrix(Matrix::Identity(n, n));
  const SplitDisturbance split = split_disturbance(disturbance_limits(problem), centred);
  held.region = split.set;
  held.offset += held.E * split.shift;
  return held;
}

// All four are blocks of one exponential (Van Loan, 1978).
Matrix transition_over(const Problem& problem, const HeldPlant& held, double share) {
  const System& system = problem.system;
  Matrix rates = beside(beside(system.A, system.B), beside(held.offset, held.E));
  if (system.time == Time::discrete) return rates;
  const double dt = system.dt.value_or(0);
  Matrix joint = Matrix::Zero(rates.cols(), rates.cols());
  joint.topRows(rates.rows()) = rates * (share * dt);
  if (joint.allFinite()) joint = exponential(joint);
  if (!joint.allFinite()) {
    throw InputError("system.dt",
                     fmt::format("is {}, and the plant overflows within one such sample", dt));
  }
  return joint.topRows(rates.rows());
}

Sampled sample(const Problem& problem, bool centred) {
  const System& system = problem.system;
  const Index n = system.A.rows();
  const Index m = system.B.cols();
  Sampled sampled;
  sampled.states = names_or_default(system.states, n, "x");
  sampled.inputs = names_or_default(system.inputs, m, "u");
  sampled.delay = system.input_delay;
  sampled.state_limits = resolve(problem.constraints.state, sampled.states, "constraints.state");
  sampled.input_limits = resolve(problem.constraints.input, sampled.inputs, "constraints.input");
  if (const auto& rate = problem.constraints.input_rate) {
    sampled.rate_limits = resolve(*rate, sampled.inputs, "constraints.input_rate");
  }
  add_output_limits(problem, sampled);

  const HeldPlant held = held_plant(problem, centred);
  const Matrix transition = transition_over(problem, held);
  sampled.A = transition.leftCols(n);
  sampled.B = transition.middleCols(n, m);
  sampled.offset = transition.col(n + m);
  sampled.constant_terms = Vector::Zero(n);
  for (Index j = 0; j < m; ++j) {
    if (!sampled.is_constant(j)) continue;
    const Vector effect = sampled.B.col(j) * sampled.input_limits.lower(j);
    sampled.offset += effect;
    sampled.constant_terms += effect.cwiseAbs();
    sampled.B.col(j).setZero();
    if (sampled.rate_limits) sampled.rate_limits->H.col(j).setZero();  // It never changes.
  }
  sampled.disturbance = held.region.mapped(transition.rightCols(held.E.cols()));
  return sampled;
}

Limits measurement_limits(const Problem& problem) {
  const System& system = problem.system;
  return resolve(problem.measurement_error.value_or(Region{}),
                 names_or_default(system.states, system.A.rows(), "x"), "measurement_error");
}

Limits disturbance_limits(const Problem& problem) {
  const System& system = problem.system;
  const bool on_states = system.E.size() == 0;
  const Index size = on_states ? system.A.rows() : system.E.cols();
  return resolve(
      problem.disturbance.value_or(Region{}), names_or_default({}, size, "w"), "disturbance",
      on_states ? names_or_default(system.states, size, "x") : std::vector<std::string>{});
}

}  // namespace setcbf::internal
