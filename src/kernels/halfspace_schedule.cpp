#include "runtime/facets.hpp"

#include "kernels/schedule_kernel.hpp"

namespace setcbf::internal::SETCBF_ISA {
namespace {

template <int N, int M>
using ListedScheduleKernel =
    ScheduleKernel<runtime::Facets<double, M>, runtime::HalfspaceData, N, M>;

}  // namespace

Kernel* new_kernel(const runtime::GridData<double>& grid, const ListedCell* cells,
                   runtime::Arena<double>& arena) {
  const int inputs = runtime::fixable_inputs(grid, cells);
#ifdef __AVX2__
  if (cells->filter.plant.states == 2 && inputs == 2)
    return new ListedScheduleKernel<2, 2>(grid, cells, arena);
#endif
  if (inputs == 1) return new ListedScheduleKernel<0, 1>(grid, cells, arena);
  if (inputs == 2) return new ListedScheduleKernel<0, 2>(grid, cells, arena);
  return new ListedScheduleKernel<0, 0>(grid, cells, arena);
}

}  // namespace setcbf::internal::SETCBF_ISA
