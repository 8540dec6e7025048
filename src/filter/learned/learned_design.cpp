#include "filter/learned/learned_design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "design/summary_text.hpp"
#include "filter/layout/budget.hpp"
#include "filter/learned/learned_error.hpp"
#include "filter/set_gauge.hpp"
#include "model/direct_plant.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

void require_sampled_error(double seen, const Learned& learned) {
  if (seen <= learned.error + 1e-9) return;
  throw Refusal(
      fmt::format("The learned model claims an error of {}, but is off by {:.3g}% at a "
                  "state that was tried.",
                  percent_at_most(learned.error), 100 * seen));
}

Refusal error_not_proved(const Learned& learned) {
  return Refusal(
      fmt::format("The learned model claims a proved error of {}, but checking it again "
                  "does not prove that.",
                  percent_at_most(learned.error)));
}

void tell_error(const Learned& learned, const char* model, const char* where, Summary& summary) {
  const std::string error = percent_at_most(learned.error);
  if (learned.error_proved) {
    summary.claims.push_back(
        fmt::format("The gauge of the {} is within {} of the exact one, above "
                    "and below, {}.",
                    model, error, where));
  } else {
    summary.notes.push_back(
        fmt::format("The gauge of the {} was within {} of the exact one at the "
                    "states that were SAMPLED; elsewhere its error may be larger.",
                    model, error));
  }
}

void adopt_facets(DesignData& design) {
  const Learned& learned = *design.record.learned;
  const auto* fit = as_polytope(design.record.set);
  if (fit == nullptr) throw InputError("learned.source", "needs a set of the kind halfspaces");
  const Proof source = check(*learned.source, design.model.plant);
  if (!std::isfinite(source.lipschitz) || !(source.state_use <= 1 + kProofTolerance)) {
    throw Refusal("The set that the facets were fitted to is not shown to be within the limits.");
  }
  if (!learned.error_proved) {
    const Matrix states = probe_states(*learned.source, design.model, fit->rows.size());
    require_sampled_error(largest_error(fit->rows, states), learned);
  } else if (!(proved_error(*fit, *learned.source, design.model).value_or(kInfinity) <=
               learned.error + kProofTolerance)) {
    throw error_not_proved(learned);
  }

  Summary& summary = design.summary;
  summary.learned = {"facets", summary.size, learned.error, learned.error_proved, std::nullopt};
  tell_error(learned, "fitted polytope", "at every state", summary);
  if (design.record.unproved) {
    if (!learned.error_proved) summary.guarantee = Guarantee::sampled;
    summary.recovery.reset();
    return;
  }
  summary.learned->neighbourhood = 1;
  summary.claims.emplace_back(
      "The fitted polytope is itself the invariant set here, so its error costs no safety.");
}

/// How much higher the next gauge can be at the nearest grid point than at the proof's input.
/// Infinite where no grid covers the inputs.
double grid_gap(const DesignData& design, const Network& network) {
  const Model& model = design.model;
  if (model.plant.inputs() != 1) return kInfinity;
  const Limits& limits = model.sampled.input_limits;
  const double range = (limits.upper(0) - limits.lower(0)) / model.frame.u_scale(0);
  const Vector input_effect = direct_plant(model.sampled, model.frame).B.col(0);
  SetGauge gauge(design.record.set, model);
  return range / (2 * (network.grid - 1)) * std::max(gauge(input_effect), gauge(-input_effect));
}

constexpr double kLeastNetworkMargin = 1e-4;

/// The largest size of each scaled input that a network's search tries.
Vector searched_inputs(const DesignData& design, const Network& network) {
  const Vector inputs = furthest_inputs(design.model);
  return inputs.array().isInf().select(network.span, inputs);
}

double float_error_bound(const DesignData& design) {
  if (!design.numerics.single) return 0;
  const Network& network = *design.record.learned->network;
  const Index n = design.model.plant.states();
  // Without biases the error scales with the gauge, as the network's own does.
  const Vector extent = network.homogeneous()
                            ? state_extent(design.proof, n)
                            : Vector::Constant(n, next_state_extent(design, network));
  const double share =
      std::numeric_limits<float>::epsilon() / 2 * network_rounding(network, extent);
  return 1.01 * share;
}

/// A step either meets the ceiling, which keeps the next state in the set, or has tried the whole
/// grid. One grid point is near the proof's input, and the best one is worse than that by at most
/// the error twice over. Returns why that does not keep the state in the set, or nothing if it
/// does.
std::optional<std::string> gap_in_network_proof(const DesignData& design) {
  const Learned& learned = *design.record.learned;
  if (design.record.unproved) return "the set itself is not proved";
  if (!learned.error_proved) return "its error is only sampled";
  const double gap = grid_gap(design, *learned.network);
  if (!std::isfinite(gap))
    return "the search covers the inputs only when there is one, with both bounds";
  const double w_gauge = disturbance_gauge(design);
  const double contraction = design.summary.contraction;
  const double next = contraction + 2 * learned.error + gap + w_gauge + network_margin(design);
  if (next > 1) {
    return fmt::format(
        "contraction {:.4g} + twice the error {:.3g} + grid {:.3g} + "
        "disturbance {:.3g} is not below 1; safe_set.contraction can make room",
        contraction, 2 * learned.error, gap, w_gauge);
  }
  const double rounding = float_error_bound(design);
  if (next + 2 * rounding <= 1) return std::nullopt;
  return fmt::format(
      "rounding in float could move the network's gauge by {:.3g}, where there is room for {:.3g}; "
      "use --precision double",
      rounding, (1 - next) / 2);
}

void tell_network_guarantee(DesignData& design) {
  Summary& summary = design.summary;
  if (const std::optional<std::string> cause = gap_in_network_proof(design)) {
    summary.guarantee =
        design.record.learned->error_proved ? Guarantee::unproved : Guarantee::sampled;
    summary.robust = false;
    summary.notes.push_back(
        fmt::format("No neighbourhood of the set is proved to hold the state, so this filter may "
                    "fail to keep the limits: {}.",
                    *cause));
    return;
  }
  summary.guarantee = Guarantee::proved;
  summary.learned->neighbourhood = 1;
  summary.claims.push_back(fmt::format(
      "The set contracts by more than the network, its grid{} can lose in a step. So the "
      "filtered plant stays in the set and meets its limits for ever, whatever is requested.",
      design.robust() ? ", rounding and the disturbance" : " and rounding"));
}

void adopt_network(DesignData& design) {
  const Record& record = design.record;
  const Learned& learned = *record.learned;
  const Network& network = *learned.network;
  validate(network, design.model.plant);
  if (record.explicit_law) throw InputError("explicit_law", "cannot go with a network");
  if (record.problem.filter.rho > 0) throw InputError("filter.rho", "must be 0 with a network");
  const Matrix states = probe_states(record.set, design.model, network.weight_count());
  require_sampled_error(largest_error(network, states), learned);
  if (learned.error_proved && !proves_error(network, record.set, design.model,
                                            next_state_extent(design, network), learned.error)) {
    throw error_not_proved(learned);
  }

  // What was claimed of the exact filter does not carry over.
  Summary& summary = design.summary;
  summary.claims = {"The set lies within the state limits."};
  summary.recovery.reset();
  summary.margin = network_margin(design);
  summary.iteration_bound = use_network_kernel(design);
  require_budget(record.problem.filter.max_iterations.value_or(summary.iteration_bound),
                 summary.iteration_bound, "a network's step may have to try its whole grid");
  summary.learned = {"mlp", static_cast<int>(network.weight_count()), learned.error,
                     learned.error_proved, std::nullopt};
  tell_error(learned, "network",
             network.homogeneous()
                 ? "at every state"
                 : "with both cut off at 1, wherever one step from the set can lead",
             summary);
  if (design.numerics.single) {
    summary.notes.push_back(fmt::format(
        "That error is for double. Rounding in float can add up to {:.2g} to it, and so to h.",
        float_error_bound(design)));
  }
  tell_network_guarantee(design);
}

}  // namespace

void adopt_learned(DesignData& design) {
  const Learned& learned = *design.record.learned;
  if (learned.source.has_value() == learned.network.has_value()) {
    throw InputError("learned", "must have either a source or a network");
  }
  if (!(learned.error >= 0 && learned.error < 1)) {
    throw InputError("learned.error", fmt::format("is {}, but must be in [0, 1)", learned.error));
  }
  learned.network ? adopt_network(design) : adopt_facets(design);
}

double next_state_extent(const DesignData& design, const Network& network) {
  const Model& model = design.model;
  const Plant plant = direct_plant(model.sampled, model.frame);
  const Vector inputs = searched_inputs(design, network);
  const double radius = design.proof.radius();
  return std::max(plant.A.cwiseAbs().sum() * radius + (plant.B.cwiseAbs() * inputs).sum(),
                  radius * static_cast<double>(plant.states()));
}

double network_margin(const DesignData& design) {
  // Its search goes over each input's whole range, which may pass the extent that the margin
  // covers.
  const Numerics& numerics = design.numerics;
  const Vector beyond =
      (searched_inputs(design, *design.record.learned->network) - numerics.input_extent)
          .cwiseMax(0);
  return kLeastNetworkMargin + numerics.margin +
         2 * numerics.input_rounding * numerics.input_gain.dot(beyond);
}

double network_float_error(const DesignData& design) {
  return design.numerics.single && !gap_in_network_proof(design) ? float_error_bound(design) : 0;
}

double disturbance_gauge(const DesignData& design) {
  if (!design.filter.tuning.robust) return 0;
  const Disturbance& disturbance = design.model.plant.disturbance;
  if (const auto* polytope = as_polytope(design.record.set)) {
    return disturbance.support(polytope->rows).maxCoeff();
  }
  SetGauge gauge(design.record.set, design.model);
  double sum = 0;
  for (const Matrix& group : disturbance_groups(disturbance)) {
    double largest = 0;
    for (Index i = 0; i < group.rows(); ++i) largest = std::max(largest, gauge(group.row(i)));
    sum += largest;
  }
  return sum;
}

}  // namespace setcbf::internal
