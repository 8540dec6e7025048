#pragma once

#include "base/workspace.hpp"
#include "filter/design_data.hpp"

namespace setcbf::internal {

/// A design's kernel with a workspace of its own. The design must outlive it.
class KernelInstance {
 public:
  explicit KernelInstance(const DesignData& design)
      : workspace_(workspace_size(design.make_kernel)) {
    runtime::Arena<double> arena = workspace_.arena();
    kernel_ = design.make_kernel(arena);
    kernel_->reset();
  }

  /// Takes over the memory and the warm start of another one of the same design.
  void copy_state(const KernelInstance& other) { workspace_ = other.workspace_; }

  Kernel& kernel() const { return *kernel_; }
  std::size_t bytes() const { return workspace_.size().bytes(sizeof(double)); }

 private:
  Workspace<> workspace_;
  std::unique_ptr<Kernel> kernel_;
};

/// What a Filter holds.
class Engine {
 public:
  explicit Engine(const DesignData& data)
      : stepper(data), probe(data), next(data.model.plant.states()), point(next.size()) {}

  enum class Next { none, in_kernel, copied };

  KernelInstance stepper;
  Alpha alpha;
  Next next_is = Next::none;
  KernelInstance probe;  ///< Answers questions about the barrier, so that they disturb no step.
  Vector next;
  Vector point;
};

}  // namespace setcbf::internal
