#include <fmt/core.h>

#include <algorithm>

#include "filter/budget.hpp"
#include "filter/engine.hpp"
#include "filter/excess.hpp"
#include "filter/law_kernel.hpp"
#include "filter/learned_design.hpp"
#include "model/checks.hpp"
#include "verify/check.hpp"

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

/// `shrink: auto` stops here: a deadbeat set contracts by 0, which would leave no safe set.
constexpr double kLeastAutoShrink = 0.01;
constexpr double kMostMargin = 1e-3;

void require_bound(double bound, double most, const char* claim, const char* measure) {
  if (bound <= most + kProofTolerance) return;
  const std::string found =
      bound < kInfinity
          ? fmt::format("bounds {} by {:.12g} only, where {} is needed", measure, bound, most)
          : fmt::format("gives no bound on {}", measure);
  throw Refusal(fmt::format("The certificate does not prove that {}: it {}.", claim, found));
}

void require_proof(const Record& record, const Proof& proof) {
  // Even an unproved set must keep to the limits, or its barrier would call a violation safe.
  require_bound(proof.state_use, 1, "the set lies within the state limits", "their use");
  if (record.unproved) {
    if (record.problem.safe_set.allow_unproved || record.learned) return;
    throw Refusal("The set has no proof, and the problem does not say allow_unproved.");
  }
  require_bound(proof.input_use, 1, "its inputs are within their limits", "their use");
  require_bound(proof.reach, 1, "the set is invariant", "the next gauge");
  require_bound(proof.contraction, record.problem.safe_set.contraction.value_or(1),
                "the set contracts as stated", "the undisturbed next gauge");
}

void require_precision(const Numerics& numerics) {
  if (numerics.margin <= kMostMargin) return;
  throw Refusal(fmt::format(
      "Rounding in double could move the state by {:.2g} of the set's size in one step, too much "
      "for a guarantee. The set is very thin, or tiny beside the equilibrium's values: measure "
      "the states from a nearer origin, or shorten the sampling period.",
      numerics.margin / 8));
}

void require_included(const DesignData& data) {
  const Matrix& states = data.record.problem.safe_set.include;
  if (states.rows() == 0) return;
  const Workbench bench(data);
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

double shrink_in_use(const DesignData& data) {
  const FilterOptions& options = data.record.problem.filter;
  if (!options.auto_shrink) return options.shrink;
  return data.contracts() ? std::max(data.proof.contraction, kLeastAutoShrink) : 1;
}

}  // namespace

Numerics DesignData::numerics_for(bool single) const {
  return make_numerics({model, proof, set.rounding, robust(), !record.unproved}, single);
}

Design make_design(Record record, bool single) {
  const auto owner = std::make_shared<DesignData>();
  DesignData& data = *owner;
  data.record = std::move(record);
  const Problem& problem = data.record.problem;
  validate(problem);
  data.model = make_model(problem, data.record.frame);
  data.proof = check(data.record.set, data.model.plant);
  require_proof(data.record, data.proof);
  if (!single) remove_excess(data);

  const Layout layout{data.model, data.proof, data.robust(), data.storage,
                      data.record.explicit_law.has_value()};
  data.set = lay_out_set(data.record.set, prefers_facets(problem.filter, data.model.plant.inputs()),
                         layout);
  data.numerics = data.numerics_for(single);
  if (!single) require_precision(data.numerics);
  const double shrink = shrink_in_use(data);
  if (!single && shrink < 100 * data.numerics.margin) {
    throw InputError("filter.shrink",
                     fmt::format("is {}, but must be at least {:.2g} to leave room for rounding",
                                 shrink, 100 * data.numerics.margin));
  }
  data.filter = lay_out_filter(problem.filter, shrink, data.set, data.numerics, layout);
  data.make_kernel = [&data](runtime::Arena<double>& arena) {
    return make_online_kernel(data, arena);
  };
  require_included(data);
  if (!single) require_no_leak(data);
  data.summary = summarise(data);
  if (data.record.explicit_law) attach_law(data);
  if (data.record.learned) adopt_learned(data);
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
