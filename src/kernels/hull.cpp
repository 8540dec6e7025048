#include "runtime/oracles/hull.hpp"

#include "kernels/step_kernel.hpp"

namespace setcbf::internal::SETCBF_ISA {

template <>
Kernel* new_kernel(const runtime::FilterData<double>& filter, const runtime::HullData<double>& set,
                   runtime::Arena<double>& arena) {
  return new OracleKernel<runtime::HullOracle<double>>(filter, set, arena);
}

}  // namespace setcbf::internal::SETCBF_ISA
