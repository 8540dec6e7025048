#include "design/checked_design.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/parameters/parameters.hpp"
#include "verify/schedule_check.hpp"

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

/// What is left of a cell's room once its set can shrink as its neighbours need, at any level.
void leave_room_to_shrink(const Cell& cell, CheckedDesign& design) {
  Proof& proof = design.proof;
  const double contraction = cell.contraction(design.model);
  require_bound(proof.disturbed_gauge, contraction, "the set can shrink in time for the next cell",
                "the next gauge");
  proof.room = (contraction - proof.disturbed_gauge) * Cell::floor_of(design.model);
  if (!design.robust()) proof.contraction = 1 - proof.room;
  proof.disturbance_slack = 0;
}

}  // namespace

double CheckedDesign::shrink() const {
  const FilterOptions& options = record.problem.filter;
  if (!options.auto_shrink) return options.shrink;
  return contracts() ? std::max(proof.contraction, kLeastAutoShrink) : 1;
}

void check_record(Record record, CheckedDesign& design, const Cell* cell) {
  design.record = std::move(record);
  Problem& problem = design.record.problem;
  validate(problem);
  problem = with_middle_values(std::move(problem));
  design.model = make_model(problem, design.record.frame);
  const Polytope* listed = as_polytope(design.record.set);
  const bool scheduled = cell != nullptr && listed != nullptr;
  if (design.model.slopes.has_value() != scheduled) {
    throw InputError("frame.tightening.variation.scheduled",
                     "must be true for the listed sets of a schedule, and only for those");
  }
  design.proof = scheduled ? check_corners(*listed, cell->inputs, design.model)
                           : check(design.record.set, design.model.plant);
  require_proof(design.record, design.proof);
  if (cell != nullptr) leave_room_to_shrink(*cell, design);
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
