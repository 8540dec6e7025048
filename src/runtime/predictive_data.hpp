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

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("robust_level", self.robust_level);
    visit("pivot_bound", self.pivot_bound);
    visit("plans", self.plans);
    visit("core_weights", self.core_weights);
    visit("core_terminal_weights", self.core_terminal_weights);
    visit("core_exit_weight", self.core_exit_weight);
  }
};

}  // namespace setcbf::runtime
