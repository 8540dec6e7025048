#include "runtime/oracles/predictive.hpp"

#include "kernels/step_kernel.hpp"

namespace setcbf::internal::SETCBF_ISA {

template <>
Kernel* new_kernel(const runtime::FilterData<double>& filter,
                   const runtime::PredictiveData<double>& set, runtime::Arena<double>& arena) {
  return new OracleKernel<runtime::PredictiveOracle<double>>(filter, set, arena);
}

}  // namespace setcbf::internal::SETCBF_ISA
