#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "design/assumptions.hpp"
#include "model/corners.hpp"
#include "model/parameters/parameters.hpp"

namespace setcbf::internal {
namespace {

double polygon_area(const Matrix& corners) {
  const Matrix centred = corners.colwise() - corners.rowwise().mean();
  std::vector<std::pair<double, Index>> order;
  for (Index k = 0; k < centred.cols(); ++k)
    order.emplace_back(std::atan2(centred(1, k), centred(0, k)), k);
  std::sort(order.begin(), order.end());
  double area = 0;
  for (std::size_t k = 0; k < order.size(); ++k) {
    const Index a = order[k].second;
    const Index b = order[(k + 1) % order.size()].second;
    area += (centred(0, a) * centred(1, b) - centred(1, a) * centred(0, b)) / 2;
  }
  return area;
}

/// In scaled units, for a box or a polygon. Infinite for any other region.
double scaled_volume(const Limits& limits, const Vector& origin, const Vector& scale) {
  if (limits.H.rows() == 0) return (limits.upper - limits.lower).cwiseQuotient(scale).prod();
  if (scale.size() != 2 || limits.H.rows() > 200) return kInfinity;
  const Matrix rows = normalise(halfspaces(limits), origin, scale);
  try {
    return polygon_area(corners_by_trial(rows, Vector::Ones(rows.rows()), "limits"));
  } catch (const InputError&) {  // The polygon has an open side.
    return kInfinity;
  }
}

void add_size(const CheckedDesign& data, Summary& summary) {
  std::visit(
      [&](const auto& set) {
        summary.representation = set.kKind;
        summary.size = static_cast<int>(set.size());
      },
      data.record.set);
  summary.share_of_maximal = data.record.share_of_maximal;
  summary.reach = data.record.reach;
  summary.ripple = data.record.ripple;
  if (!data.proof.volume) return;
  const Model& model = data.model;
  const double volume = *data.proof.volume * model.scale.prod();
  if (std::isnormal(volume)) summary.volume = volume;
  double room = scaled_volume(model.actual.state_limits, model.frame.x_eq, model.frame.x_scale);
  for (int k = 0; k < summary.remembered_inputs; ++k) {
    room *= scaled_volume(model.actual.input_limits, model.frame.u_eq, model.frame.u_scale);
  }
  if (std::isnormal(room)) summary.share_of_limits = *data.proof.volume / room;
}

Guarantee guarantee_of(const CheckedDesign& data) {
  if (data.record.unproved) return Guarantee::unproved;
  return data.numerics.covered ? Guarantee::proved : Guarantee::proved_up_to_rounding;
}

Recovery recovery_of(const CheckedDesign& data, const Summary& summary) {
  Recovery recovery;
  recovery.largest_s = std::min(1.0, (1 - summary.contraction) / (1 - summary.shrink));
  if (data.record.unproved) return recovery;
  const double shrink = summary.shrink + kProofTolerance;
  if (data.model.plant.disturbance.empty() || data.proof.eroded_at_least > shrink) {
    recovery.theorem_1 = Verdict::fails;
  } else if (data.proof.eroded_at_most <= shrink) {
    recovery.theorem_1 = Verdict::holds;
  }
  return recovery;
}

void add_claims(const CheckedDesign& data, Summary& summary) {
  summary.claims.emplace_back("The set lies within the state limits.");
  if (data.record.unproved) {
    summary.notes.emplace_back(
        "The set is NOT proved invariant, so the filter may fail to keep the limits.");
    return;
  }
  summary.claims.push_back(
      fmt::format("From every state in the set, an input within its limits keeps the plant in the "
                  "set{}. So the "
                  "filtered plant meets its limits for ever, whatever is requested.",
                  summary.robust ? " under every disturbance" : ""));
  const bool varies = has_ranges(data.record.problem);
  if (varies) {
    summary.claims.push_back(fmt::format(
        "That holds for every course of the parameters within their ranges and rates. The plant is "
        "enclosed over all of their values{}.",
        data.record.schedule ? ", and the state is in the set of each cell by the time it must be"
                             : ""));
  }
  if (data.record.problem.constraints.between_samples) {
    summary.claims.emplace_back("The limits on states and outputs hold between the samples too.");
  }
  if (data.model.estimator) {
    summary.claims.emplace_back(
        "The set is for the filter's estimate, and keeps far enough inside the limits for the true "
        "state to meet them under every measurement error.");
  }
  summary.claims.emplace_back(
      "Each step checks the input that it returns, with rounding bounded, and falls back on one "
      "that the proof guarantees. No input that failed that check comes with h >= 0.");
  // What parameters change is a disturbance that never ends.
  if (varies) return;
  if (summary.contraction < 1 - 1e-6 && data.contracts()) {
    summary.claims.push_back(fmt::format(
        "Without disturbance, such an input shrinks the gauge by a factor of {:.6g} or less.",
        summary.contraction));
  }
  if (summary.recovery && summary.recovery->largest_s > 1e-6) {
    summary.claims.push_back(fmt::format(
        "Without disturbance, a state in the band outside the safe set returns to it: at the rate "
        "that a linear alpha asks for when s <= {:.4g}, and as best_effort for any larger s.",
        summary.recovery->largest_s));
  }
}

/// Says where the set has no end.
void add_open_sides(const CheckedDesign& data, Summary& summary) {
  const auto add = [](std::string& list, const std::string& name) {
    list += (list.empty() ? "" : ", ") + name;
  };
  std::string free;
  for (const int state : data.model.frame.free) add(free, summary.states[state]);
  if (!free.empty())
    summary.notes.push_back(fmt::format("No limit sees {}, which the filter leaves free.", free));
  const auto* set = as_implicit(data.record.set);
  const std::vector<std::string> names = data.model.sampled.augmented_names();
  std::string open;
  for (std::size_t k = 0; set != nullptr && k < set->open.size(); ++k) {
    if (set->open[k] != 0) add(open, (set->open[k] > 0 ? "high " : "low ") + names[set->states[k]]);
  }
  if (!open.empty()) summary.notes.push_back(fmt::format("The set has no end towards {}.", open));
}

/// Names the further bounds that the filter keeps, where they can matter.
void add_ranges(const CheckedDesign& data, Summary& summary) {
  const Model& model = data.model;
  const std::optional<Tightening>& tightening = model.frame.tightening;
  if (!tightening || tightening->lower.size() == 0) return;
  const Vector extent = state_extent(data.proof, model.plant.states());
  std::string list;
  const auto add = [&](const Limits& actual, const Vector& rest, Index j, Index place,
                       double reach) {
    for (const double bound : {tightening->lower(place), tightening->upper(place)}) {
      Vector point = rest;
      point(j) = bound;
      const bool own = bound == actual.lower(j) || bound == actual.upper(j);
      if (!(std::abs(bound - rest(j)) < reach) || own || !actual.contains(point)) continue;
      list += fmt::format("{}{} {} {:.6g}", list.empty() ? "" : ", ", actual.names[j],
                          bound < rest(j) ? ">=" : "<=", bound);
    }
  };
  const Frame& frame = model.frame;
  const Index n = frame.x_eq.size();
  for (Index i = 0; i < n; ++i)
    add(model.enclosed.state_limits, frame.x_eq, i, i, 1.1 * extent(i) * frame.x_scale(i));
  for (Index j = 0; j < frame.u_eq.size(); ++j)
    add(model.enclosed.input_limits, frame.u_eq, j, n + j, kInfinity);
  if (list.empty()) return;
  summary.notes.push_back(fmt::format(
      "The proof needs bounds that the problem does not give, so the filter also keeps {}.", list));
}

/// What to try where the input chatters.
std::optional<std::string> warning_on_ripple(const Record& record) {
  if (!record.ripple || record.ripple->exact <= kMostRipple) return std::nullopt;
  const SafeSetOptions& options = record.problem.safe_set;
  std::string remedy =
      "The usual cure is safe_set.contraction: auto, which gives up some of the set.";
  if (record.learned) {
    remedy = "The cure is the exact filter, or to learn from a set with a contraction.";
  } else if (record.method == "given") {
    remedy = "The cure is to give this set as constraints.state, and to leave safe_set out.";
  } else if (options.auto_contraction) {
    remedy = options.method == Method::automatic
                 ? "No contraction that leaves half of the set cures that. constraints.input_rate "
                   "limits how fast the input swings."
                 : "No contraction that leaves half of the set cures that. Try method: auto.";
  }
  return fmt::format(
      "WARNING: the input can chatter by {:.3g}% of its limit while a request presses the plant "
      "against a limit. {}",
      100 * record.ripple->exact, remedy);
}

/// What to try where the set is small.
std::optional<std::string> warning_on_reach(const Record& record) {
  constexpr double kSmallMedian = 0.8;
  constexpr double kSmallLeast = 0.4;
  if (!record.reach || (record.reach->median >= kSmallMedian && record.reach->least >= kSmallLeast))
    return std::nullopt;
  const SafeSetOptions& options = record.problem.safe_set;
  std::string remedy = "Try method: implicit, or leave the keys of safe_set out.";
  if (options.contraction.value_or(1) < 1) {
    remedy = "Try a safe_set.contraction nearer to 1.";
  } else if (has_ranges(record.problem)) {
    remedy =
        "The bound is for constant parameters: try narrower ranges, or smaller rates for measured "
        "ones.";
  } else if (record.problem.measurement_error) {
    remedy = "The bound is for an exact state: try a smaller measurement_error.";
  } else if (record.problem.constraints.between_samples &&
             (record.method == "maximal" || record.method == "implicit")) {
    remedy = "The bound is for limits at the samples alone: try a shorter sampling period.";
  } else if (record.learned) {
    remedy = "Try a smaller error for the learned barrier, or the exact filter.";
  } else if (record.method == "implicit") {
    remedy = record.problem.disturbance
                 ? "Try a longer sampling period, a smaller disturbance, or method: mpc."
                 : "Try a longer sampling period, which allows a longer step, or method: mpc.";
  } else if (record.share_of_maximal.value_or(0) > 0.9) {
    return std::nullopt;  // Then it is the bound that is far off.
  }
  return fmt::format(
      "WARNING: the set is small beside its outer bound, so the filter may step in far earlier "
      "than it has to. {}",
      remedy);
}

}  // namespace

Summary summarise(const CheckedDesign& design, int iteration_bound) {
  const Model& model = design.model;
  Summary summary;
  summary.name = design.record.problem.name;
  summary.states = model.sampled.states;
  summary.inputs = model.sampled.inputs;
  summary.remembered_inputs = model.sampled.remembered();
  const Parameters parameters(design.record.problem);
  const auto ranged = static_cast<Index>(parameters.ranged().size());
  summary.parameters = parameters.names(0, parameters.measured());
  summary.uncertain = parameters.names(parameters.measured(), ranged - parameters.measured());
  summary.x_eq = model.frame.x_eq;
  summary.u_eq = model.frame.u_eq;
  summary.method = design.record.method;
  summary.notes = design.record.notes;
  add_size(design, summary);

  summary.guarantee = guarantee_of(design);
  summary.robust = design.robust() && !model.actual.disturbance.empty() && !design.record.unproved;
  if (model.estimator) summary.estimate_error = model.estimator->error;
  summary.contraction = design.record.unproved ? 1 : std::clamp(design.proof.contraction, 0.0, 1.0);
  summary.shrink = design.shrink();
  summary.tolerance = kProofTolerance;
  summary.margin = design.numerics.margin;
  summary.iteration_bound = iteration_bound;
  if (summary.shrink < 1) summary.recovery = recovery_of(design, summary);
  if (design.record.problem.filter.auto_shrink && summary.shrink == 1) {
    summary.notes.emplace_back(
        "shrink: auto found no certified contraction, so there is no "
        "recovery band. Ask for one with safe_set.contraction.");
  }
  if (const auto warning = warning_on_reach(design.record))
    summary.notes.insert(summary.notes.begin(), *warning);
  if (const auto warning = warning_on_ripple(design.record))
    summary.notes.insert(summary.notes.begin(), *warning);
  add_open_sides(design, summary);
  add_ranges(design, summary);
  add_claims(design, summary);
  summary.assumptions = assumptions_of(design);
  if (const std::optional<std::string> remedy = remedy_for_rounding(design))
    summary.notes.push_back(*remedy);
  if (design.record.problem.filter.rho > 0)
    summary.notes.emplace_back("With rho, safe requests are changed too.");
  return summary;
}

}  // namespace setcbf::internal
