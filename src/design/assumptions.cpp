#include "design/assumptions.hpp"

#include <fmt/core.h>

#include <cmath>

#include "model/checks.hpp"
#include "model/parameters/parameters.hpp"

namespace setcbf::internal {
namespace {

bool has_network(const CheckedDesign& design) {
  return design.record.learned && design.record.learned->network;
}

/// A network's guarantee has its own condition, which covers rounding.
bool rests_on_an_estimate(const CheckedDesign& design) {
  return !design.numerics.covered && !design.record.unproved && !has_network(design);
}

std::string about_the_start(const CheckedDesign& design) {
  std::string text = design.model.estimator ? "The first measurement lies in the set"
                                            : "The plant starts in the set";
  if (design.model.sampled.remembered() > 0) text += ", with the inputs that the filter remembers";
  if (design.rounding.listed || has_network(design)) return text + '.';
  return text +
         (design.record.problem.filter.max_iterations
              ? ", and a step has found that out: h >= 0 shows it. Away from the equilibrium, "
                "repeat the first step until then, before any input is applied."
              : ", and a step has found that out: h >= 0 shows it.");
}

std::string about_the_disturbance(const CheckedDesign& design) {
  const Problem& problem = design.record.problem;
  const bool disturbed = !design.model.actual.disturbance.empty();
  if (design.robust() && disturbed) {
    return problem.system.time == Time::continuous
               ? "The model's errors stay within the disturbance, which is held over each sample."
               : "The model's errors stay within the disturbance.";
  }
  std::string text = "The model is exact and no disturbance acts";
  if (problem.disturbance) {
    const Limits region = disturbance_limits(problem);
    if (design.model.frame.centred.value_or(false) ||
        !region.contains(Vector::Zero(region.lower.size()))) {
      text = fmt::format("The model is exact and the disturbance stays at its centre ({})",
                         describe_values(region.names, split_disturbance(region, true).shift));
    }
  }
  if (!disturbed || design.model.plant.disturbance.empty()) return text + '.';
  return text + ": robust is false, so the filter allows for no other.";
}

std::string about_the_samples(const CheckedDesign& design) {
  const char* applied = design.model.sampled.delay > 0 ? "after the stated delay" : "at once";
  const char* rounded = design.numerics.single ? " as the nearest float" : "";
  return fmt::format(
      "At every sample the filter gets {}{}, and the input that it returns is applied {}.",
      design.model.estimator ? "a measurement within measurement_error of the state"
                             : "the exact state",
      rounded, applied);
}

std::string about_parameter(const RangedParameter& parameter, bool measured,
                            const CheckedDesign& design) {
  const bool continuous = design.record.problem.system.time == Time::continuous;
  const std::string motion =
      parameter.rate ? fmt::format("changes by at most {:.6g} a sample", *parameter.rate)
      : continuous   ? "is held over each sample"
                     : "may change at every sample";
  return fmt::format("{} stays from {:.6g} to {:.6g}, and {}.{}", parameter.name, parameter.lower,
                     parameter.upper, motion, measured ? " The filter gets its exact value." : "");
}

std::string about_rounding(const Numerics& numerics) {
  const std::string room =
      numerics.room > 0 ? fmt::format("has room for only {:.2g}", numerics.room) : "has no room";
  return fmt::format(
      "Rounding does not build up on the boundary of the set. That is an estimate, and not proved: "
      "in {} a step needs room for {:.2g} of the set's size, and the set {}.",
      numerics.single ? "float" : "double", numerics.needed_room, room);
}

}  // namespace

std::vector<std::string> assumptions_of(const CheckedDesign& design) {
  std::vector<std::string> list{about_the_start(design)};
  list.push_back(about_the_samples(design));
  list.push_back(about_the_disturbance(design));
  const Parameters parameters(design.record.problem);
  for (Index k = 0; k < static_cast<Index>(parameters.ranged().size()); ++k)
    list.push_back(about_parameter(parameters.ranged()[k], k < parameters.measured(), design));
  if (design.record.problem.constraints.between_samples) {
    list.emplace_back("Each input is held for one sampling period.");
  } else {
    list.emplace_back(
        "Limits hold at the sampling instants; between them the state may overshoot.");
  }
  if (rests_on_an_estimate(design)) list.push_back(about_rounding(design.numerics));
  if (!design.rounding.follows_disturbance && !has_network(design)) {
    list.emplace_back(
        "The solver finds the gauge of each disturbed state, since the disturbance is not a box of "
        "independent directions. Where it fails and no input passes the check, h is negative.");
  }
  if (design.record.problem.filter.reuse_gauge) {
    list.emplace_back("h is the last step's prediction (reuse_gauge), which ignores disturbances.");
  }
  return list;
}

std::optional<std::string> remedy_for_rounding(const CheckedDesign& design) {
  if (!rests_on_an_estimate(design)) return std::nullopt;
  const double room = std::pow(10, std::ceil(std::log10(1.5 * design.numerics.needed_room)));
  return fmt::format(
      "The proof covers the build-up of rounding for a set with safe_set.contraction: {:.12g}{}. "
      "A computed set gets such room by itself where the plant allows it at little cost.",
      1 - room,
      design.robust() ? ", and that share of its size to spare against the disturbance" : "");
}

}  // namespace setcbf::internal
