#include "filter/make_design.hpp"

#include <fmt/core.h>

#include "filter/engine.hpp"
#include "filter/excess.hpp"
#include "filter/explicit/law_kernel.hpp"
#include "filter/layout/budget.hpp"
#include "filter/layout/work_bound.hpp"
#include "filter/learned/learned_design.hpp"
#include "filter/make_schedule.hpp"
#include "model/checks.hpp"

namespace setcbf {

Design::Design(std::shared_ptr<const internal::DesignData> data) : data_(std::move(data)) {}

const Problem& Design::problem() const {
  return data_->record.problem;
}
const Summary& Design::summary() const {
  return data_->summary;
}

namespace internal {
namespace {

void require_included(const DesignData& data) {
  const Matrix& states = data.record.problem.safe_set.include;
  if (states.rows() == 0) return;
  const KernelInstance bench(data);
  const Frame& frame = data.model.frame;
  for (Index i = 0; i < states.rows(); ++i) {
    const Vector x = states.row(i);
    Vector y = Vector::Zero(data.model.plant.states());
    y.head(x.size()) = (x - frame.x_eq).cwiseQuotient(frame.x_scale);
    const double gauge = bench.kernel().gauge(y.data());
    if (gauge <= 1 + data.numerics.margin) continue;
    throw Refusal(fmt::format("The set does not include {}: its gauge there is {:.10g}.",
                              describe_values(data.model.sampled.states, x), gauge),
                  {x.begin(), x.end()});
  }
}

void add_parameters(DesignData& data) {
  const Parameters parameters(data.record.problem);
  ParameterTables tables{
      data.filter.plant.measured, static_cast<int>(parameters.measured()), {}, {}};
  for (int k = 0; k < tables.count; ++k) {
    tables.lower.push_back(parameters.ranged()[k].lower);
    tables.upper.push_back(parameters.ranged()[k].upper);
  }
  if (tables.count > 0) data.parameters = std::move(tables);
}

}  // namespace

void build_design(Record record, const Cell* cell, bool single, DesignData& data) {
  check_record(std::move(record), data, cell);
  const bool alone = !single && cell == nullptr;
  if (alone) remove_excess(data);

  const FilterOptions& options = data.record.problem.filter;
  const Layout layout{data.model, data.proof, data.robust(), data.storage,
                      data.record.explicit_law.has_value()};
  // Under a budget the form decides whether a file opens at all, so only the budget chooses it.
  const bool may_list = options.max_iterations ? prefers_facets(options, data.model.plant.inputs())
                                               : data.record.problem.safe_set.max_facets != 0;
  const SetTables tables = lay_out_set(data.record.set, may_list, layout);
  data.set = tables.data;
  data.rounding = tables.rounding;
  data.numerics = data.numerics_for(single);
  if (!single) require_precision(data);
  data.filter = lay_out_filter(options, data.shrink(), tables, data.numerics, layout);
  data.make_kernel = [&data](runtime::Arena<double>& arena) {
    return make_online_kernel(data, arena);
  };
  require_included(data);
  if (alone) require_no_leak(data);
  data.summary = summarise(data, iteration_bound(data.filter, data.rounding));
  data.summary.work = work_bound(data.filter, data.set);
  if (data.record.explicit_law) attach_law(data);
  if (data.record.learned) adopt_learned(data);
  if (data.model.estimator) {
    const double work = data.estimator.emplace(data.model).work();
    data.summary.work.bound += work;
    data.summary.work.fixed += work;
  }
  add_parameters(data);
}

Design make_design(Record record, bool single) {
  const auto owner = std::make_shared<DesignData>();
  if (record.schedule) {
    build_schedule(std::move(record), single, *owner);
    add_parameters(*owner);
  } else {
    build_design(std::move(record), nullptr, single, *owner);
  }
  return Access::wrap(owner);
}

const Record& record_of(const Design& design) {
  return data_of(design).record;
}
const Model& model_of(const Design& design) {
  return data_of(design).model;
}

}  // namespace internal
}  // namespace setcbf
