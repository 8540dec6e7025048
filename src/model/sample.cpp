#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "model/checks.hpp"
#include "model/model.hpp"

namespace setcbf::internal {
namespace {

/// Replaces A by its transition matrix over `dt`, and `held` by the effect of holding each of its
/// columns for that long: both are blocks of the exponential of [A, held; 0, 0] dt (Van Loan,
/// 1978).
void hold_over_sample(double dt, Matrix& A, Matrix& held) {
  const Index n = A.rows();
  Matrix joint = Matrix::Zero(n + held.cols(), n + held.cols());
  joint.topRows(n) << A * dt, held * dt;
  if (joint.allFinite()) joint = exponential(joint);
  if (!joint.allFinite()) {
    throw InputError("system.dt",
                     fmt::format("is {}, and the plant overflows within one such sample", dt));
  }
  A = joint.topLeftCorner(n, n);
  held = joint.topRightCorner(n, held.cols());
}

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
  substitute_constants(plant, region.H.rightCols(m), region.h);
  require_finite(region.H, "constraints.output");

  std::vector<int> on_states;
  std::vector<int> on_inputs;
  std::vector<int> on_both;
  for (int i = 0; i < region.h.size(); ++i) {
    if (region.labels[i].rfind("row ", 0) == 0) region.labels[i] += " on the outputs";
    const bool states = !region.H.row(i).head(n).isZero(0);
    const bool inputs = !region.H.row(i).tail(m).isZero(0);
    if (states || inputs) {
      (!inputs ? on_states : !states ? on_inputs : on_both).push_back(i);
    } else if (region.h(i) < 0) {
      throw InputError("constraints.output",
                       fmt::format("is empty: no state or input meets {}", region.labels[i]));
    }
  }
  add_rows(select(region, on_states, 0, n), "constraints.output", plant.state_limits);
  add_rows(select(region, on_inputs, n, m), "constraints.output", plant.input_limits);
  plant.mixed_limits = select(region, on_both, 0, n + m);
}

}  // namespace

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
  for (std::size_t k = 0; k < seen.size(); ++k) {
    const auto acting = std::stable_partition(
        unseen.begin(), unseen.end(), [&](int j) { return problem.system.A(seen[k], j) == 0; });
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

  Vector offset = system.offset.size() > 0 ? system.offset : Vector(Vector::Zero(n));
  Matrix E = Matrix::Zero(n, 0);
  Disturbance region;
  if (problem.disturbance) {
    E = system.E.size() > 0 ? system.E : Matrix(Matrix::Identity(n, n));
    const SplitDisturbance split = split_disturbance(disturbance_limits(problem), centred);
    region = split.set;
    offset += E * split.shift;
  }

  sampled.A = system.A;
  Matrix held(n, m + 1 + E.cols());
  held << system.B, offset, E;
  if (system.time == Time::continuous) hold_over_sample(system.dt.value_or(0), sampled.A, held);
  sampled.B = held.leftCols(m);
  sampled.offset = held.col(m);
  sampled.constant_terms = Vector::Zero(n);
  for (Index j = 0; j < m; ++j) {
    if (!sampled.is_constant(j)) continue;
    const Vector effect = sampled.B.col(j) * sampled.input_limits.lower(j);
    sampled.offset += effect;
    sampled.constant_terms += effect.cwiseAbs();
    sampled.B.col(j).setZero();
    if (sampled.rate_limits) sampled.rate_limits->H.col(j).setZero();  // It never changes.
  }
  sampled.disturbance = region.mapped(held.rightCols(E.cols()));
  return sampled;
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
