// What a step costs, in counted multiply-adds, so that no choice depends on the clock.
#pragma once

#include "setcbf/design.hpp"

namespace setcbf::internal {

/// The multiply-adds that stand for a second: a cautious figure for one core of a desktop
/// processor.
constexpr double kWorkPerSecond = 2.5e9;
/// Likewise for the 168 million instructions of a Cortex-M4F.
constexpr double kEmbeddedWorkPerSecond = 6.4e7;

/// The most that a step should take.
struct WorkBudget {
  double usual = 0;     ///< A quarter of the sampling period, and at most 2 ms.
  double longest = 0;   ///< Likewise, at most 20 ms, where less would cost much of the set.
  double embedded = 0;  ///< As `longest` on a microcontroller, where that costs little.
};

WorkBudget work_budget(const Problem& problem);

class Kernel;

/// Counts the work of a kernel's steps: its solver's own count, and an estimate of the rest.
class StepWork {
 public:
  /// Keeps a reference to the kernel.
  StepWork(const DesignData& data, const Kernel& kernel);

  /// Precondition: it is called after each step.
  double of_last_step();

 private:
  const Kernel& kernel_;
  double solver_;
  double per_step_ = 0;
  double per_iteration_ = 0;
  double per_pivot_ = 0;
  double most_pivots_ = 0;  // that one step is charged for
};

/// The costliest step of seeded hostile runs from near the edge of the set. It is a measurement,
/// and no bound. Precondition: the set is listed or implicit.
double worst_step_work(const Design& design);

}  // namespace setcbf::internal
