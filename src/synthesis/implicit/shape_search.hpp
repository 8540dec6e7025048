#pragma once

#include <map>

#include "synthesis/implicit/plan_family.hpp"
#include "synthesis/measure/step_work.hpp"
#include "synthesis/structure/subsystems.hpp"
#include "synthesis/task.hpp"

namespace setcbf::internal {

/// What a member of the family was measured to do, before it has a certificate.
struct ShapeTrial {
  bool exists = false;
  Vector shares;       ///< Of the outer bound, along each ray. Empty where it is too large to try.
  double outside = 0;  ///< The largest gauge of a state to include.
  double work = 0;     ///< An estimate of its costliest step.
  double passes = 0;   ///< The part of that which goes to passes over the table.
};

/// Finds the member of a subsystem's family that reaches furthest within a budget of work, by
/// coordinate search. It remembers its trials, so another budget costs little.
class ShapeSearch {
 public:
  /// `ends` is the subsystem's outer bound. Keeps a reference to the task.
  ShapeSearch(const Task& task, const Subsystem& subsystem, Matrix ends);

  const PlanFamily& family() const { return family_; }

  /// Past the budget where nothing fits it, and within a microcontroller's where that costs little.
  /// Throws Refusal when no member holds the states to include, or none exists.
  PlanShape best_within(const WorkBudget& budget);

  /// Precondition: `best_within` returned that shape.
  const ShapeTrial& trial_of(const PlanShape& shape) const { return trials_.at(shape); }

  /// Corrects that shape's estimate by a measurement.
  void scale_work(const PlanShape& shape, double factor) { trials_.at(shape).work *= factor; }

  /// That shape is not returned again.
  void reject(const PlanShape& shape) { trials_.at(shape) = {}; }

  PlanDemands demands(double room) const;
  ShapeTrial run_trial(const PlanShape& shape, double room, double most_work);

 private:
  double score(PlanShape shape, const WorkBudget& budget);
  bool improve(PlanShape& shape, const PlanShape& move, const WorkBudget& budget);
  PlanShape search(const WorkBudget& budget);

  const Task& task_;
  Model model_;  // of which only the plant is the subsystem's
  Matrix include_;
  PlanFamily family_;
  Matrix ends_;
  std::map<PlanShape, ShapeTrial> trials_;
  double spent_ = 0;
};

}  // namespace setcbf::internal
