// The gauge oracle (oracle.hpp) of a predictive set whose facets are not listed.
#pragma once

#include "runtime/oracle.hpp"
#include "runtime/planner.hpp"
#include "runtime/predictive_data.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

template <class Real>
class PredictiveOracle {
 public:
  using Data = PredictiveData<Real>;

  PredictiveOracle(const Data& data, Arena<Real>& arena)
      : states_(data.plans.states),
        has_core_(data.core_weights.size > 0),
        facet_(arena.reals(states_)),
        set_(data.plans, arena),
        core_(core_of(data), arena) {}

  void reset() {
    set_.reset();
    core_.reset();
  }

  Real gauge(const Real* y) {
    const auto answer = set_.gauge(y, facet_);
    return answer.converged ? answer.gauge : not_a_number<Real>();
  }

  Side separate(const Real* y, Real level, Real* facet) { return side(set_, y, level, facet); }

  Side separate_core(const Real* y, Real level, Real* facet) {
    return side(has_core_ ? core_ : set_, y, level, facet);
  }

 private:
  /// Without a core, a problem that takes next to no memory.
  static Horizon<Real> core_of(const Data& data) {
    Horizon<Real> core = data.plans;
    core.weights = data.core_weights;
    core.terminal_weights = data.core_terminal_weights;
    core.exit_weight = data.core_exit_weight;
    if (data.core_weights.size == 0) core.stages = core.capacity = 0;
    return core;
  }

  Side side(Planner<Real>& planner, const Real* y, Real level, Real* facet) const {
    const auto answer = planner.gauge(y, facet);
    if (answer.gauge <= level) return Side::inside;
    const Real height = dot<Real>(facet, y, states_);
    if (height > level) return Side::outside;
    // The level lies in the sliver between the facet and the plan. Moving the facet in by that
    // much errs on the safe side.
    if (!answer.converged || !(answer.gauge <= height * (1 + Planner<Real>::kLoosest))) {
      return Side::unknown;
    }
    for (int i = 0; i < states_; ++i) facet[i] *= answer.gauge / height;
    return Side::outside;
  }

  int states_;
  bool has_core_;
  Real* facet_;
  Planner<Real> set_;
  Planner<Real> core_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
