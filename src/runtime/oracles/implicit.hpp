// The gauge oracle (oracle.hpp) of an implicit set.
#pragma once

#include "runtime/oracles/implicit_solver.hpp"
#include "runtime/oracles/implicit_witness.hpp"
#include "runtime/oracles/oracle.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

template <class Real>
class ImplicitOracle {
 public:
  using Data = ImplicitData<Real>;
  using Witness = ImplicitWitness<Real>;

  ImplicitOracle(const Data& data, Arena<Real>& arena, int* budget = nullptr)
      : has_core_(data.core_weights.size > 0),
        set_(data, data.weights, arena, budget),
        core_(data, data.core_weights, arena, budget) {}

  void reset() {
    set_.reset();
    core_.reset();
  }

  Real gauge(const Real* y, Real* z = nullptr) {
    return set_.solve(y, -1, nullptr, z) == Side::inside ? set_.gauge() : not_a_number<Real>();
  }

  Side separate(const Real* y, Real level, Real* facet, Real* z = nullptr) {
    return set_.solve(y, larger(level, Real{0}), facet, z);
  }

  Side separate_core(const Real* y, Real level, Real* facet, Real* z = nullptr) {
    return (has_core_ ? core_ : set_).solve(y, larger(level, Real{0}), facet, z);
  }

  /// The multiply-adds of all solves since `reset`.
  Real work() const { return set_.work() + core_.work(); }

 private:
  bool has_core_;
  ImplicitSolver<Real> set_;
  ImplicitSolver<Real> core_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
