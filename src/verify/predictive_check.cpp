// A state in the set has a plan (y_k, v_k). Its first input leads to contraction * y_1 + w, whose
// plan is contraction * (y_k+1, v_k+1) plus the feedback's response to w, ended by a step that the
// terminal set's own certificate supplies. Each bound below is one property of that new plan.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "base/linalg.hpp"
#include "setcbf/error.hpp"
#include "verify/check.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

/// A plan's inputs are differences of terms this large, so more would leave too few digits.
constexpr double kLargestPlanGain = 1e6;

void require_plan_sizes(const Predictive& set, const Plant& plant) {
  if (set.horizon < 1 || set.horizon > limits::kHorizon) {
    throw InputError(
        fmt::format("the horizon is {}; it must be from 1 to {}", set.horizon, limits::kHorizon));
  }
  require_shape(set.gain, plant.inputs(), plant.states(), "gain");
  if (set.closing_rows.rows() > 0) {
    require_shape(set.closing_rows, set.closing_rows.rows(), plant.states(),
                  "list of closing rows");
  }
  const Index limits = plant.state_rows.rows() + set.closing_rows.rows() + plant.input_rows.rows();
  if (limits == plant.input_rows.rows() ||
      static_cast<double>(limits * set.horizon) > kMostPlanEntries) {
    throw InputError(
        fmt::format("the set has {} limits at each of {} steps; it needs one on the "
                    "state, and may have {:g} in all",
                    limits, set.horizon, kMostPlanEntries));
  }
  const Index unknowns = 1 + set.horizon * plant.inputs();
  const Index most = std::min(unknowns, static_cast<Index>(kMostPlanEntries) / unknowns);
  if (set.capacity < 1 || set.capacity > most) {
    throw InputError(
        fmt::format("the capacity is {}; it must be from 1 to {}", set.capacity, most));
  }
}

bool has_usable_numbers(const Predictive& set, const Plant& plant) {
  return set.contraction > 0 && set.contraction <= 1 && set.level > 0 && std::isfinite(set.level) &&
         set.room.value_or(0) >= 0 && set.room.value_or(0) < 1 && set.disturbance_scale >= 0 &&
         std::isfinite(set.disturbance_scale) && set.closing_rows.allFinite() &&
         set.gain.allFinite() && set.gain.cwiseAbs().maxCoeff() <= kLargestPlanGain &&
         real_eigen(plant.A + plant.B * set.gain).spectral_radius < set.contraction;
}

/// NaN if either is.
double larger_bound(double a, double b) {
  return a > b || std::isnan(a) ? a : b;
}

/// Takes the limits of each stage of the new plan into `disturbed_gauge` and `disturbance_slack`.
/// `use` bounds the last stage's limits over the terminal set.
void bound_stages(Proof& proof, const Predictive& set, const Tube& tube, double use) {
  const Index distinct = tube.bounds.cols() == 1 ? 1 : set.horizon;
  for (Index k = set.horizon - distinct; k < set.horizon; ++k) {
    const double factor = set.contraction * (k + 1 == set.horizon ? use : 1);
    for (Index i = 0; i < tube.bounds.rows(); ++i) {
      const double bound = tube.bounds(i, tube.column(k));
      const double shifted = factor * tube.bounds(i, tube.column(k + 1));
      const double w_support = tube.w_supports(i, tube.column(k));
      proof.disturbed_gauge = larger_bound(proof.disturbed_gauge, (shifted + w_support) / bound);
      // A support that rounding hides can grow as far as any other.
      if (w_support > kProofTolerance * bound) {
        proof.disturbance_slack =
            std::min(proof.disturbance_slack, (bound - shifted) / w_support - 1);
      }
    }
  }
  proof.disturbance_slack =
      std::max(0.0, std::min(proof.disturbance_slack, set.disturbance_scale - 1));
}

}  // namespace

Proof check(const Predictive& set, const Plant& plant) {
  require_plan_sizes(set, plant);
  Proof proof;
  if (!has_usable_numbers(set, plant)) return proof;
  const Tube tube = make_tube(set, plant);
  if (!tube.has_room() || !tube.w_supports.allFinite()) return proof;
  const Proof terminal = check(set.terminal, tube.terminal_plant);
  const double use = larger_bound(1, larger_bound(terminal.state_use, terminal.input_use));
  const double growth = larger_bound(use, terminal.contraction / set.contraction);

  proof.extent = set.level * CombinationBounds(tube.state_rows, set.axes).units();
  if (!proof.extent.allFinite()) return proof;
  proof.input_radius = terminal.input_radius;
  proof.state_use = proof.input_use = set.level;
  proof.contraction = set.contraction * growth;
  proof.disturbed_gauge = terminal.disturbed_gauge;
  proof.disturbance_slack = plant.disturbance.empty() ? 0 : set.disturbance_scale - 1;
  bound_stages(proof, set, tube, use);
  const Vector last_w_support = tube.terminal_plant.disturbance.support(set.terminal.rows);
  if (largest_or_zero(last_w_support) >= 1) proof.disturbed_gauge = kInfinity;
  proof.room = 1 - proof.disturbed_gauge;
  if (largest_or_zero(last_w_support) > kProofTolerance) {
    proof.disturbance_slack = std::min(proof.disturbance_slack, terminal.disturbance_slack);
  }

  // The terminal set lies in the set, so its gauge bounds the set's.
  const double inside = std::pow(growth, set.horizon);
  proof.lipschitz = inside * terminal.lipschitz;
  const double kick = inside * largest_or_zero(plant.disturbance.support(set.terminal.rows));
  proof.eroded_at_least = std::max(0.0, 1 - kick);
  return proof;
}

}  // namespace setcbf::internal
