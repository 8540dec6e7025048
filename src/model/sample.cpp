#include <fmt/core.h>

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

}  // namespace

std::vector<std::string> Sampled::augmented_names() const {
  std::vector<std::string> names = states;
  for (int age = remembered(); age > 0; --age) {
    for (const std::string& input : inputs) names.push_back(fmt::format("{}[-{}]", input, age));
  }
  return names;
}

Sampled sample(const Problem& problem) {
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

  Vector offset = system.offset.size() > 0 ? system.offset : Vector(Vector::Zero(n));
  Matrix E = Matrix::Zero(n, 0);
  Disturbance region;
  if (problem.disturbance) {
    E = system.E.size() > 0 ? system.E : Matrix(Matrix::Identity(n, n));
    const SplitDisturbance split = split_disturbance(disturbance_limits(problem));
    region = split.set;
    offset += E * split.shift;
  }

  sampled.A = system.A;
  Matrix held(n, m + 1 + E.cols());
  held << system.B, offset, E;
  if (system.time == Time::continuous) hold_over_sample(system.dt.value_or(0), sampled.A, held);
  sampled.B = held.leftCols(m);
  sampled.offset = held.col(m);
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
