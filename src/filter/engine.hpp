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

/// Runs a kernel's steps from measurements: through the design's estimator, if it has one.
class MeasuredSteps {
 public:
  /// The design must outlive it.
  explicit MeasuredSteps(const DesignData& design) {
    if (!design.estimator) return;
    data_ = bind_estimator(*design.estimator, Assign{});
    work_.setZero(SETCBF_ESTIMATOR_WORK(data_.states));
  }

  int step(Kernel& kernel, const double* x, const double* u_des, double s, const Alpha& alpha,
           double* u, double* h) {
    if (work_.size() == 0) return kernel.step(x, u_des, s, alpha, u, h);
    const int explained = estimator_begin(&data_, work_.data(), x, kernel.memory());
    const int status = kernel.step(estimator_state(&data_, work_.data()), u_des, s, alpha, u, h);
    return estimator_finish(&data_, work_.data(), u, status, explained);
  }

  void forget() {
    if (work_.size() > 0) estimator_forget(work_.data());
  }

  /// All that lasts between steps. Its size must stay.
  Vector& work() { return work_; }

 private:
  estimator_data<double> data_{};
  Vector work_;
};

/// What a Filter holds.
class Engine {
 public:
  explicit Engine(const DesignData& data)
      : stepper(data),
        measured(data),
        probe(data),
        next(data.model.plant.states()),
        point(next.size()) {}

  enum class Next { none, in_kernel, copied };

  KernelInstance stepper;
  MeasuredSteps measured;
  Alpha alpha;
  Next next_is = Next::none;
  KernelInstance probe;  ///< Answers questions about the barrier, so that they disturb no step.
  Vector next;
  Vector point;
};

}  // namespace setcbf::internal
