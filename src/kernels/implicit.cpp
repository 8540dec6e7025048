#include "runtime/oracles/implicit.hpp"

#include "kernels/step_kernel.hpp"

namespace setcbf::internal::SETCBF_ISA {
namespace {

class ImplicitKernel final : public OracleKernel<runtime::ImplicitOracle<double>> {
 public:
  using OracleKernel::OracleKernel;
  double solver_work() const override { return step_.set().oracle().work(); }
};

}  // namespace

template <>
Kernel* new_kernel(const runtime::FilterData<double>& filter,
                   const runtime::ImplicitData<double>& set, runtime::Arena<double>& arena) {
  return new ImplicitKernel(filter, set, arena);
}

}  // namespace setcbf::internal::SETCBF_ISA
