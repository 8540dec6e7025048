#pragma once

#include "filter/design_data.hpp"

namespace setcbf::internal {

/// A design's kernel with a workspace of its own. The design must outlive it.
class Workbench {
 public:
  explicit Workbench(const DesignData& design);

  /// Takes over the memory and the warm start of another one of the same design.
  void copy_state(const Workbench& other);

  Kernel& kernel() const { return *kernel_; }
  std::size_t bytes() const { return real_count_ * sizeof(double) + ints_.size() * sizeof(int); }

 private:
  std::unique_ptr<Kernel> kernel_;
  std::size_t real_count_ = 0;
  mutable AlignedNumbers reals_;
  std::vector<int> ints_;
};

/// What a Filter holds.
class Engine {
 public:
  explicit Engine(const DesignData& data)
      : stepper(data), probe(data), next(data.model.plant.states()), point(next.size()) {}

  enum class Next { none, in_kernel, copied };

  Workbench stepper;
  Alpha alpha;
  Next next_is = Next::none;
  Workbench probe;  ///< Answers questions about the barrier, so that they disturb no step.
  Vector next;
  Vector point;
};

}  // namespace setcbf::internal
