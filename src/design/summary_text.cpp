#include "design/summary_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

#include "base/text.hpp"
#include "model/checks.hpp"
#include "sets/safe_set.hpp"

namespace setcbf {
namespace {

constexpr std::size_t kLabelWidth = 14;
constexpr std::size_t kLineWidth = 100;

/// Adds a labelled paragraph. Control characters in users' names become spaces, so that no name
/// can forge a line or steer the terminal.
void add_paragraph(std::string& text, const char* label, std::string body) {
  std::replace_if(
      body.begin(), body.end(), [](unsigned char c) { return c < 32 || c == 127; }, ' ');
  std::string line = fmt::format("{:<{}}", label, kLabelWidth - 1);
  std::istringstream words(body);
  for (std::string word; words >> word;) {
    if (line.size() + 1 + word.size() > kLineWidth && line.size() > kLabelWidth + 2) {
      text += line + '\n';
      line.assign(kLabelWidth + 1, ' ');
    }
    line += ' ' + word;
  }
  text += line + '\n';
}

void add_list(std::string& text, const char* label, const std::vector<std::string>& items) {
  for (std::size_t i = 0; i < items.size(); ++i)
    add_paragraph(text, i == 0 ? label : "", "- " + items[i]);
}

/// Rounded down, since it stands for a lower bound.
std::string percent_at_least(double share) {
  return share >= 0.01 ? fmt::format("{:.1f}%", std::floor(share * 1000 + 1e-4) / 10)
                       : fmt::format("{:.2g}%", share * 100);
}

struct SetWording {
  const char* unit;
  const char* description;
};

/// A summary names its representation by a string, and a caller may have filled in any.
template <class... Sets>
SetWording wording_of(const std::string& kind, const std::variant<Sets...>* /*alternatives*/) {
  SetWording wording{"parts", "a set of size {}"};
  ((wording = kind == Sets::kKind ? SetWording{Sets::kSizeUnit, Sets::kDescription} : wording),
   ...);
  return wording;
}

SetWording wording_of(const Summary& summary) {
  return wording_of(summary.representation, static_cast<const internal::SafeSet*>(nullptr));
}

std::string describe_set(const Summary& summary) {
  std::string text = fmt::format(fmt::runtime(wording_of(summary).description), summary.size);
  text += fmt::format(", by the method '{}'", summary.method);
  const bool plane = summary.states.size() + summary.remembered_inputs * summary.inputs.size() == 2;
  if (summary.volume)
    text += fmt::format("; {} {:.6g}", plane ? "area" : "volume", *summary.volume);
  if (summary.share_of_limits)
    text += fmt::format("; {} of the limits", percent_at_least(*summary.share_of_limits));
  if (summary.share_of_maximal) {
    text += fmt::format("; at least {} of the maximal set",
                        percent_at_least(std::min(*summary.share_of_maximal, 0.999)));
  }
  return text;
}

std::string describe_parameters(const Summary& summary) {
  std::vector<std::string> parts;
  if (!summary.parameters.empty()) {
    parts.push_back(
        fmt::format("{} measured, after the states in x", internal::join(summary.parameters)));
  }
  if (!summary.uncertain.empty()) parts.push_back(internal::join(summary.uncertain) + " uncertain");
  if (summary.cells > 1) {
    parts.push_back(
        fmt::format("{} cells, of which the set and the equilibrium shown are the middle one's",
                    summary.cells));
  }
  return internal::join(parts, "; ");
}

std::string describe_guarantee(const Summary& summary) {
  constexpr std::array<const char*, 4> kWords{"proved", "proved up to rounding",
                                              "SAMPLED ONLY, not proved", "NOT PROVED"};
  return fmt::format("{}{} (tolerance {:.2g}, margin {:.2g}; at most {} iterations a step)",
                     kWords.at(static_cast<std::size_t>(summary.guarantee)),
                     summary.robust ? ", with the disturbance" : "", summary.tolerance,
                     summary.margin, summary.iteration_bound);
}

std::string describe_recovery(const Summary& summary, const Recovery& recovery) {
  return fmt::format(
      "the safe set is {:.6g} of the set, which contracts by {:.6g}; s up to {:.4g} "
      "is guaranteed in the band; Theorem 1's condition {}",
      summary.shrink, summary.contraction, recovery.largest_s,
      recovery.theorem_1 == Verdict::unknown ? "is undecided" : to_string(recovery.theorem_1));
}

std::string describe_law(const LawSummary& law) {
  return fmt::format(
      "explicit, with {} regions in {} bytes (float); a step tests at most {} planes and {} "
      "regions, in at most {} operations",
      law.regions, law.bytes, law.depth, law.candidates, law.operations);
}

/// Rounded up to three digits.
std::string count_at_most(double count) {
  const double digit =
      std::pow(10, std::max(0.0, std::floor(std::log10(std::max(count, 1.0))) - 2));
  const double rounded = std::ceil(count / digit) * digit;
  if (rounded >= 1e9) return fmt::format("{:.3g}", rounded);
  std::string text = fmt::format("{:.0f}", rounded);
  for (std::size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, ",");
  return text;
}

double three_digits_up(double value) {
  const double digit = std::pow(10, std::floor(std::log10(std::max(value, 1e-12))) - 2);
  return std::ceil(value / digit - 1e-9) * digit;
}

std::string describe_learned(const Approximation& learned) {
  return fmt::format("a {} of {} {}; its error of {} is {}",
                     learned.model == "mlp" ? "network" : "polytope", learned.size,
                     learned.model == "mlp" ? "weights" : "facets",
                     internal::percent_at_most(learned.error),
                     learned.error_proved ? "proved" : "SAMPLED, not proved");
}

}  // namespace

std::string internal::percent_at_most(double share) {
  return fmt::format("{:.3g}%", 100 * three_digits_up(share));
}

std::string internal::reach_text(const Reach& reach) {
  return fmt::format(
      "{} of an outer bound at the median of {} rays, and {} at the least (measured)",
      percent_at_least(reach.median), reach.rays, percent_at_least(reach.least));
}

std::string internal::ripple_text(const Ripple& ripple) {
  const auto share = [](double value) {
    return value < 1e-3 ? std::string("below 0.1%") : fmt::format("{:.3g}%", 100 * value);
  };
  return fmt::format("{} of an input's limit when pressed against a limit{} (measured)",
                     share(ripple.exact),
                     ripple.noisy ? ", and " + share(*ripple.noisy) + " under random errors" : "");
}

std::string internal::estimate_text(const Summary& summary) {
  std::string text;
  for (Index i = 0; i < summary.estimate_error.size(); ++i) {
    text += fmt::format("{}{} within {:.3g}", i > 0 ? ", " : "", summary.states.at(i),
                        three_digits_up(summary.estimate_error(i)));
  }
  return text;
}

std::string internal::work_text(const Work& work) {
  std::string bound = fmt::format("at most {} multiply-adds a step", count_at_most(work.bound));
  if (work.per_iteration == 0) return bound;
  return fmt::format("{}; under a budget, {} and {} for each iteration", bound,
                     count_at_most(work.fixed), count_at_most(work.per_iteration));
}

std::string internal::set_size_text(const Summary& summary) {
  return fmt::format("{} {}", summary.size, wording_of(summary).unit);
}

const char* to_string(Guarantee guarantee) {
  constexpr std::array<const char*, 4> kWords{"proved", "proved_up_to_rounding", "sampled",
                                              "unproved"};
  return kWords.at(static_cast<std::size_t>(guarantee));
}

const char* to_string(Verdict verdict) {
  constexpr std::array<const char*, 3> kWords{"holds", "fails", "unknown"};
  return kWords.at(static_cast<std::size_t>(verdict));
}

std::string to_text(const Summary& summary) {
  std::string text;
  if (!summary.name.empty()) add_paragraph(text, "Plant", summary.name);
  add_paragraph(text, "Set", describe_set(summary));
  if (summary.parameters.size() + summary.uncertain.size() > 0)
    add_paragraph(text, "Parameters", describe_parameters(summary));
  if (summary.reach) add_paragraph(text, "Reach", internal::reach_text(*summary.reach));
  if (summary.ripple) add_paragraph(text, "Ripple", internal::ripple_text(*summary.ripple));
  const bool origin = summary.x_eq.isZero(0) && summary.u_eq.isZero(0);
  add_paragraph(text, "Equilibrium",
                origin ? "the origin"
                       : internal::describe_values(summary.states, summary.x_eq) + "; " +
                             internal::describe_values(summary.inputs, summary.u_eq));
  if (summary.estimate_error.size() > 0)
    add_paragraph(text, "Estimate", internal::estimate_text(summary));
  if (summary.learned) add_paragraph(text, "Learned", describe_learned(*summary.learned));
  add_paragraph(text, "Guarantee", describe_guarantee(summary));
  add_paragraph(text, "Work", internal::work_text(summary.work));
  if (summary.recovery)
    add_paragraph(text, "Recovery", describe_recovery(summary, *summary.recovery));
  if (summary.explicit_law) add_paragraph(text, "Law", describe_law(*summary.explicit_law));
  add_list(text, "Proved", summary.claims);
  add_list(text, "Assuming", summary.assumptions);
  add_list(text, "Notes", summary.notes);
  return text;
}

}  // namespace setcbf
