// The arrays behind the runtime's view of a predictive set.
#pragma once

#include <vector>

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

  runtime::Horizon<double> sizes{};  ///< Without its pointers.
  std::vector<double> step;
  std::vector<int> limit_starts;
  std::vector<int> limit_columns;
  std::vector<double> limit_values;
  std::vector<double> weights;
  std::vector<double> terminal_rows;
  std::vector<double> terminal_weights;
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
