#include "runtime/oracles/implicit.hpp"

#include "kernels/schedule_kernel.hpp"

namespace setcbf::internal::SETCBF_ISA {

Kernel* new_kernel(const runtime::GridData<double>& grid, const ImplicitCell* cells,
                   runtime::Arena<double>& arena) {
  using Set = runtime::Cuts<double, runtime::ImplicitOracle<double>, 0>;
  return new ScheduleKernel<Set, runtime::ImplicitData>(grid, cells, arena);
}

}  // namespace setcbf::internal::SETCBF_ISA
