#pragma once

#include "kernels/kernel.hpp"
#include "runtime/cuts.hpp"
#include "runtime/step.hpp"

namespace setcbf::internal::SETCBF_ISA {

/// The runtime's step behind the host's interface.
template <class Set, int N = 0, int M = 0>
class StepKernel : public Kernel {
 public:
  StepKernel(const runtime::FilterData<double>& filter, const typename Set::Data& set,
             runtime::Arena<double>& arena)
      : step_(filter, set, arena) {}

  void reset() override { step_.reset(); }
  int step(const double* x, const double* u_des, double s, const Alpha& alpha, double* u,
           double* h) override {
    return step_(x, u_des, s, alpha, u, h);
  }
  void next_state(double* y) const override { step_.next_state(y); }
  double gauge(const double* y) override { return step_.gauge(y); }
  double* memory() override { return step_.memory(); }
  void forget_prediction() override { step_.forget_prediction(); }
  int iterations() const override { return step_.iterations(); }

 protected:
  runtime::Step<double, Set, N, M> step_;
};

/// The kernel of a set with a gauge oracle.
template <class Oracle>
class OracleKernel : public StepKernel<runtime::Cuts<double, Oracle, 0>> {
 public:
  using StepKernel<runtime::Cuts<double, Oracle, 0>>::StepKernel;
  int pivots() const override { return this->step_.set().pivots(); }
};

}  // namespace setcbf::internal::SETCBF_ISA
