#pragma once

#include "runtime/common/data.hpp"

namespace setcbf::runtime {

/// The N-step problem behind a predictive set, condensed about a stabilising gain.
///
/// A plan is a list of corrections c to the feedback: v = K y + c. Nothing grows along the
/// horizon, whatever the plant, because the closed loop is stable.
///
/// Constraint `stage * limits.rows + i` is limit i at that stage. The terminal rows follow the last
/// stage. Each is scaled by its weight, so that it reads `value <= gauge`.
template <class Real>
struct Horizon {
  int states;
  int inputs;
  int stages;
  int state_limits;     ///< The limits of a stage that come before those on its input.
  int capacity;         ///< The most constraints that can be active together.
  int iteration_bound;  ///< Per gauge, on changes to the active constraints.

  Array<Real> step;     ///< Takes [y; c] to y+. By padded columns.
  Array<Real> adjoint;  ///< Its transpose, likewise.
  Array<Real> gain;     ///< K, by rows.

  Table<Real> limits;   ///< Of a stage, on [y; c].
  Array<Real> weights;  ///< Of limit i at stage k: weights[k * weight_stride + i]. Padded.
  int weight_stride;    ///< 0 when no limit is tightened along the horizon.

  Table<Real> terminal;
  Array<Real> terminal_weights;  ///< At the last stage. Padded.
  /// A plan may end early where exit_weight * rows * y <= gauge. With 0 it never does.
  Real exit_weight;

  SETCBF_INLINE constexpr int width() const { return states + inputs; }
  SETCBF_INLINE constexpr int spacing() const { return SETCBF_PADDED(width()); }

  /// The number of stages whose corrections act on a constraint.
  SETCBF_INLINE constexpr int stages_before(int constraint) const {
    return constraint < stages * limits.rows ? constraint / limits.rows + 1 : stages;
  }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("states", self.states);
    visit("inputs", self.inputs);
    visit("stages", self.stages);
    visit("state_limits", self.state_limits);
    visit("capacity", self.capacity);
    visit("iteration_bound", self.iteration_bound);
    visit("step", self.step);
    visit("adjoint", self.adjoint);
    visit("gain", self.gain);
    visit("limits", self.limits);
    visit("weights", self.weights);
    visit("weight_stride", self.weight_stride);
    visit("terminal", self.terminal);
    visit("terminal_weights", self.terminal_weights);
    visit("exit_weight", self.exit_weight);
  }
};

template <class Real>
struct PredictiveData {
  static constexpr const char* kType = "PredictiveData";
  static constexpr const char* kOracle = "PredictiveOracle";
  static constexpr const char* kHeader = "runtime/oracles/predictive.hpp";

  Real robust_level;
  int pivot_bound;
  Horizon<Real> plans;

  /// What the robust core has in place of the members of `plans`. Empty unless the filter is
  /// robust.
  Array<Real> core_weights;
  Array<Real> core_terminal_weights;
  Real core_exit_weight;

  Real contraction;

  /// 0 where the plans' own feedback keeps the terminal set. Otherwise a shifted plan needs a
  /// search for its last input, which is no larger than this.
  Real last_extent;

  /// The margin covers the rounding of corrections up to this size. Each unit beyond adds at most
  /// `correction_rounding` epsilons to a plan's gauge.
  Real correction_extent;
  Real correction_rounding;

  /// Without a core, a problem that takes next to no memory.
  SETCBF_INLINE constexpr Horizon<Real> core() const {
    Horizon<Real> result = plans;
    result.weights = core_weights;
    result.terminal_weights = core_terminal_weights;
    result.exit_weight = core_exit_weight;
    if (core_weights.size == 0) result.stages = result.capacity = 0;
    return result;
  }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("robust_level", self.robust_level);
    visit("pivot_bound", self.pivot_bound);
    visit("plans", self.plans);
    visit("core_weights", self.core_weights);
    visit("core_terminal_weights", self.core_terminal_weights);
    visit("core_exit_weight", self.core_exit_weight);
    visit("contraction", self.contraction);
    visit("last_extent", self.last_extent);
    visit("correction_extent", self.correction_extent);
    visit("correction_rounding", self.correction_rounding);
  }
};

}  // namespace setcbf::runtime
