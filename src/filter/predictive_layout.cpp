#include <algorithm>

#include "filter/layout.hpp"
#include "sets/plan_table.hpp"

namespace setcbf::internal {
namespace {

Eigen::Map<const Vector> as_column(const std::vector<double>& values) {
  return {values.data(), static_cast<Index>(values.size())};
}

}  // namespace

runtime::PredictiveData<double> lay_out(const Predictive& set, const Layout& layout) {
  const Plant& plant = layout.model.plant;
  Storage& storage = layout.storage;
  const PlanTable table(set, plant, PlanTable::Part::set);
  runtime::PredictiveData<double> data{};
  data.robust_level = 1;
  data.pivot_bound = table.sizes.iteration_bound;
  data.plans = table.sizes;
  data.plans.step = storage.keep(as_column(table.step));
  data.plans.limit_starts = storage.keep_integers(table.limit_starts);
  data.plans.limit_columns = storage.keep_integers(table.limit_columns);
  data.plans.limit_values = storage.keep(as_column(table.limit_values));
  data.plans.weights = storage.keep(as_column(table.weights));
  data.plans.terminal_rows = storage.keep(as_column(table.terminal_rows));
  data.plans.terminal_weights = storage.keep(as_column(table.terminal_weights));
  if (!layout.robust) return data;

  const PlanTable core(set, plant, PlanTable::Part::core);
  data.core_weights = storage.keep(as_column(core.weights));
  data.core_terminal_weights = storage.keep(as_column(core.terminal_weights));
  data.core_exit_weight = core.sizes.exit_weight;
  data.robust_level =
      std::min(as_column(table.weights).cwiseQuotient(as_column(core.weights)).minCoeff(),
               1 / as_column(core.terminal_weights).maxCoeff());
  return data;
}

}  // namespace setcbf::internal
