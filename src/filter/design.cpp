#include <fmt/core.h>

#include <algorithm>

#include "filter/engine.hpp"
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

double shrink_in_use(const FilterOptions& options, const Proof& proof) {
  if (!options.auto_shrink) return options.shrink;
  return proof.contraction < 1 - 10 * kProofTolerance
             ? std::max(proof.contraction, kLeastAutoShrink)
             : 1;
}

}  // namespace

Design make_design(Record record) {
  const auto owner = std::make_shared<DesignData>();
  DesignData& data = *owner;
  data.record = std::move(record);
  const Problem& problem = data.record.problem;
  validate(problem);
  data.model = make_model(problem, data.record.frame);
  data.proof = check(data.record.set, data.model.plant);
  require_proof(data.record, data.proof);

  const bool listed = std::holds_alternative<Polytope>(data.record.set);
  data.numerics = double_numerics(data.model, data.proof, listed);
  const double shrink = shrink_in_use(problem.filter, data.proof);
  if (shrink < 100 * data.numerics.margin) {
    throw InputError("filter.shrink",
                     fmt::format("is {}, but must be at least {:.2g} to leave room for rounding",
                                 shrink, 100 * data.numerics.margin));
  }
  const Layout layout{data.model, data.numerics,
                      problem.filter.robust && !data.model.plant.disturbance.empty(), data.storage};
  data.filter = lay_out_filter(problem.filter, shrink, listed, layout);
  data.set = lay_out_set(data.record.set, layout);
  data.make_kernel = [&data](runtime::Arena<double>& arena) {
    return make_online_kernel(data, arena);
  };
  require_included(data);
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
