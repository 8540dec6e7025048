// The arrays behind the runtime's view of a predictive set.
#pragma once

#include "base/workspace.hpp"
#include "runtime/oracles/planner.hpp"
#include "sets/predictive.hpp"

namespace setcbf::internal {

/// Owns what a `runtime::Horizon` points to.
struct PlanTable {
  /// The set itself, or its robust core: the next states whose plans leave room for a disturbance
  /// at every stage. The core plus W lies in the set, and every state of the set can reach it.
  enum class Part { set, core };

  /// Precondition: the sizes fit the plant, and the tube has room.
  PlanTable(const Predictive& set, const Plant& plant, Part part);

  runtime::Horizon<double> view() const;

  /// The same over copies that `keep` makes of each matrix.
  template <class Keep>
  runtime::Horizon<double> view(Keep keep) const {
    runtime::Horizon<double> problem = sizes;
    problem.step = keep(step);
    problem.adjoint = keep(adjoint);
    problem.gain = keep(gain);
    problem.limits.columns = keep(limits);
    problem.weights = keep(weights);
    problem.terminal.columns = keep(terminal);
    problem.terminal_weights = keep(terminal_weights);
    return problem;
  }

  runtime::Horizon<double> sizes{};  ///< Without its pointers.
  Matrix step;                       ///< These are padded, and each has the name of what it backs.
  Matrix adjoint;
  Matrix gain;
  Matrix limits;
  Matrix weights;
  Matrix terminal;
  Matrix terminal_weights;
};

/// The gauge of a predictive set outside a filter, warm-started from the call before.
class PlanGauge {
 public:
  using Answer = runtime::Planner<double>::Answer;

  PlanGauge(const Predictive& set, const Plant& plant, PlanTable::Part part = PlanTable::Part::set);

  Answer operator()(const Vector& y);

  /// Of the last call.
  const Vector& facet() const { return facet_; }

  /// Over all calls: the most constraints left active, and about the multiply-adds.
  int most_active() const { return most_active_; }
  double work() const { return work_; }

 private:
  PlanTable table_;
  Workspace<> workspace_;  ///< Its zeros are a cold start.
  Vector facet_;
  int most_active_ = 0;
  double work_ = 0;
};

}  // namespace setcbf::internal
