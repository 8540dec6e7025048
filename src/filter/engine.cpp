#include "filter/engine.hpp"

#include <algorithm>

namespace setcbf::internal {

Workbench::Workbench(const DesignData& design) {
  runtime::Arena<double> counter;
  design.make_kernel(counter);
  real_count_ = counter.reals_used;
  reals_ = AlignedNumbers(real_count_);
  ints_.resize(counter.ints_used + 1);
  runtime::Arena<double> arena{reals_.data(), ints_.data()};
  kernel_ = design.make_kernel(arena);
  kernel_->reset();
}

void Workbench::copy_state(const Workbench& other) {
  std::copy_n(other.reals_.data(), real_count_, reals_.data());
  std::copy(other.ints_.begin(), other.ints_.end(), ints_.begin());
}

}  // namespace setcbf::internal
