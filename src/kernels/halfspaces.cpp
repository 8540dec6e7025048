#include "runtime/facets.hpp"

#include "kernels/step_kernel.hpp"

namespace setcbf::internal::SETCBF_ISA {
namespace {

template <int N, int M>
using HalfspaceKernel = StepKernel<runtime::Facets<double, M>, N, M>;

}  // namespace

template <>
Kernel* new_kernel(const runtime::FilterData<double>& filter,
                   const runtime::HalfspaceData<double>& set, runtime::Arena<double>& arena) {
  // Small plants get code for their own sizes, with the loops unrolled.
  const int inputs = runtime::fixable_inputs(filter);
#ifdef __AVX2__
  const int states = filter.plant.states;
  if (states == 2 && inputs == 1) return new HalfspaceKernel<2, 1>(filter, set, arena);
  if (states == 3 && inputs == 1) return new HalfspaceKernel<3, 1>(filter, set, arena);
  if (states == 4 && inputs == 1) return new HalfspaceKernel<4, 1>(filter, set, arena);
  if (states == 6 && inputs == 1) return new HalfspaceKernel<6, 1>(filter, set, arena);
  if (states == 2 && inputs == 2) return new HalfspaceKernel<2, 2>(filter, set, arena);
  if (inputs == 3) return new HalfspaceKernel<0, 3>(filter, set, arena);
  if (inputs == 4) return new HalfspaceKernel<0, 4>(filter, set, arena);
  if (inputs == 5) return new HalfspaceKernel<0, 5>(filter, set, arena);
  if (inputs == 6) return new HalfspaceKernel<0, 6>(filter, set, arena);
  if (inputs == 7) return new HalfspaceKernel<0, 7>(filter, set, arena);
#endif
  if (inputs == 1) return new HalfspaceKernel<0, 1>(filter, set, arena);
  if (inputs == 2) return new HalfspaceKernel<0, 2>(filter, set, arena);
  return new HalfspaceKernel<0, 0>(filter, set, arena);
}

}  // namespace setcbf::internal::SETCBF_ISA
