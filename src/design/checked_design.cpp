#include "design/checked_design.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "verify/check.hpp"

namespace setcbf::internal {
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
  require_bound(proof.disturbed_gauge, 1, "the set is invariant", "the next gauge");
  require_bound(proof.contraction, record.problem.safe_set.contraction.value_or(1),
                "the set contracts as stated", "the undisturbed next gauge");
}

}  // namespace

double CheckedDesign::shrink() const {
  const FilterOptions& options = record.problem.filter;
  if (!options.auto_shrink) return options.shrink;
  return contracts() ? std::max(proof.contraction, kLeastAutoShrink) : 1;
}

void check_record(Record record, CheckedDesign& design) {
  design.record = std::move(record);
  validate(design.record.problem);
  design.model = make_model(design.record.problem, design.record.frame);
  design.proof = check(design.record.set, design.model.plant);
  require_proof(design.record, design.proof);
}

void require_precision(const CheckedDesign& design) {
  const double margin = design.numerics.margin;
  if (!(margin <= kMostMargin)) {
    throw Refusal(fmt::format(
        "Rounding in double could move the state by {:.2g} of the set's size in one step, too much "
        "for a guarantee. The set is very thin, or tiny beside the equilibrium's values: measure "
        "the states from a nearer origin, or shorten the sampling period.",
        margin / 8));
  }
  if (design.shrink() < 100 * margin) {
    throw InputError("filter.shrink",
                     fmt::format("is {}, but must be at least {:.2g} to leave room for rounding",
                                 design.shrink(), 100 * margin));
  }
}

}  // namespace setcbf::internal
