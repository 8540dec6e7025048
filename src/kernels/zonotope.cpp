#include "runtime/oracles/zonotope.hpp"

#include "kernels/step_kernel.hpp"

namespace setcbf::internal::SETCBF_ISA {

template <>
Kernel* new_kernel(const runtime::FilterData<double>& filter,
                   const runtime::ZonotopeData<double>& set, runtime::Arena<double>& arena) {
  return new OracleKernel<runtime::ZonotopeOracle<double>>(filter, set, arena);
}

}  // namespace setcbf::internal::SETCBF_ISA
