#pragma once

#include "runtime/horizon.hpp"

namespace setcbf::runtime {

template <class Real>
struct PredictiveData {
  static constexpr const char* kType = "PredictiveData";
  static constexpr const char* kOracle = "PredictiveOracle";
  static constexpr const char* kHeader = "runtime/predictive.hpp";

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
