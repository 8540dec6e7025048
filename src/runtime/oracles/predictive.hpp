// The gauge oracle (oracle.hpp) of a predictive set whose facets are not listed.
#pragma once

#include "runtime/oracles/oracle.hpp"
#include "runtime/oracles/plan_witness.hpp"
#include "runtime/oracles/planner.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

template <class Real>
class PredictiveOracle {
 public:
  using Data = PredictiveData<Real>;
  using Witness = PlanWitness<Real>;

  PredictiveOracle(const Data& data, Arena<Real>& arena, int* budget = nullptr)
      : states_(data.plans.states),
        has_core_(data.core_weights.size > 0),
        facet_(arena.reals(states_)),
        set_(data.plans, arena, budget),
        core_(data.core(), arena, budget) {}

  void reset() {
    set_.reset();
    core_.reset();
  }

  Real gauge(const Real* y, Real* z = nullptr) {
    const auto answer = set_.gauge(y, facet_, z);
    return answer.converged ? answer.gauge : not_a_number<Real>();
  }

  Side separate(const Real* y, Real level, Real* facet, Real* z = nullptr) {
    return side(set_, y, level, facet, z);
  }

  Side separate_core(const Real* y, Real level, Real* facet, Real* z = nullptr) {
    return side(has_core_ ? core_ : set_, y, level, facet, z);
  }

 private:
  Side side(Planner<Real>& planner, const Real* y, Real level, Real* facet, Real* z) const {
    const auto answer = planner.gauge(y, facet, z, level);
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
