#pragma once

#include "runtime/common/ellipsoid_method.hpp"
#include "runtime/oracles/horizon.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The witness (oracle.hpp) of a predictive set: a plan of corrections, which is judged by running
/// it. The feedback takes up any change of the state, and the limits are tightened for what it
/// makes of a disturbance (Chisci, Rossiter and Zappa, 2001). So a plan needs no fitting.
template <class Real>
class PlanWitness {
 public:
  static constexpr bool kHasResidual = false;
  static constexpr bool kHoldsState = false;

  PlanWitness(const PredictiveData<Real>& data, const CheckData<Real>& check, Arena<Real>& arena)
      : data_(data),
        check_(check),
        plans_(data.plans),
        path_(arena.reals((plans_.stages + 1) * plans_.spacing())),
        search_(plans_.inputs, arena) {}

  int size() const { return plans_.stages * plans_.inputs; }

  Real gauge(const Real* y, const Real* z) { return run(plans_, y, z); }
  Real core_gauge(const Real* y, const Real* z) { return run(data_.core(), y, z); }

  static void fit(const Real* /*y*/, Real* /*z*/) {}
  static void add_disturbance(const Real* /*y*/, Real* /*z*/) {}

  void shift(const Real* y, const Real* z, Real* input, Real* next) {
    const int n = plans_.states;
    const int m = plans_.inputs;
    copy(y, n, path_);
    horizon::advance(plans_, z, path_);
    for (int j = 0; j < m; ++j) input[j] = horizon::input(plans_, j, path_);
    for (int i = 0; i < size(); ++i) next[i] = i + m < size() ? data_.contraction * z[i + m] : 0;
    if (data_.last_extent == 0) return;
    for (int i = 0; i < n; ++i) path_[i] = data_.contraction * path_[plans_.spacing() + i];
    find_last_correction(data_.core_weights.size > 0 ? data_.core() : plans_, next);
  }

 private:
  Real run(const Horizon<Real>& problem, const Real* y, const Real* z) {
    if (!all_finite(z, size())) return infinity<Real>();
    int used = size();
    while (used > 0 && z[used - 1] == 0) --used;
    copy(y, plans_.states, path_);
    const int planned = (used + plans_.inputs - 1) / plans_.inputs;
    const Real beyond = larger(largest_magnitude(z, used) - data_.correction_extent, Real{0});
    return horizon::gauge(problem, z, planned, path_) +
           Scalar<Real>::kEpsilon * data_.correction_rounding * beyond;
  }

  /// Ends the plan, from the state at the start of `path_`, by the input with the most slack.
  SETCBF_APART void find_last_correction(const Horizon<Real>& problem, Real* plan) {
    const int m = problem.inputs;
    const int last = problem.stages - 1;
    Real* point = path_ + last * problem.spacing();
    for (int stage = 0; stage <= last; ++stage)
      horizon::advance(problem, plan + stage * m, path_ + stage * problem.spacing());
    for (int j = 0; j < m; ++j) {
      search_.low()[j] = -data_.last_extent - horizon::input(problem, j, point);
      search_.high()[j] = data_.last_extent - horizon::input(problem, j, point);
    }
    const auto highest = [&](const Real* correction, Real* normal) {
      horizon::advance(problem, correction, point);
      return highest_at_end(problem, point, normal);
    };
    search_.run([](const Real* /*at*/, Row<Real>& /*row*/) { return false; }, highest, Real{0},
                check_.search_tolerance, check_.search_bound, infinity<Real>(), plan + last * m);
  }

  /// The highest of the last stage's input limits and the terminal rows, and its normal.
  Real highest_at_end(const Horizon<Real>& problem, const Real* point, Real* normal) {
    const int n = problem.states;
    const Real* weights = problem.weights.data + (problem.stages - 1) * problem.weight_stride;
    Real top = -infinity<Real>();
    for (int row = 0; row < problem.terminal.rows; ++row) {
      const Real weight = problem.terminal_weights[row];
      const Real value =
          weight * horizon::row_value(problem.terminal, row, point + problem.spacing(), n);
      if (!(value > top)) continue;
      top = value;
      for (int j = 0; j < problem.inputs; ++j) {
        const Real* effect = problem.step.data + (n + j) * padded(n);
        normal[j] = weight * horizon::row_value(problem.terminal, row, effect, n);
      }
    }
    const Table<Real>& limits = problem.limits;
    for (int limit = problem.state_limits; limit < limits.rows; ++limit) {
      const Real value = weights[limit] * horizon::row_value(limits, limit, point, problem.width());
      if (!(value > top)) continue;
      top = value;
      for (int j = 0; j < problem.inputs; ++j)
        normal[j] = weights[limit] * limits.columns[(n + j) * limits.stride + limit];
    }
    return top;
  }

  const PredictiveData<Real>& data_;
  const CheckData<Real>& check_;
  const Horizon<Real>& plans_;
  Real* path_;
  EllipsoidMethod<Real> search_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
