#include "simulate/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/record.hpp"
#include "simulate/options.hpp"
#include "simulate/signals/parameters.hpp"

namespace setcbf {
namespace internal {
namespace {

std::string counted(std::int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// Three significant digits, but all of those before the point up to a million.
std::string figure(double value) {
  if (!std::isfinite(value)) return "-";
  const bool whole = std::abs(value) >= 999.5 && std::abs(value) < 1e6;
  if (value == 0) return "0";
  return whole ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
}

const char* requests_phrase(Requests requests) {
  constexpr std::array kPhrases{"a constant request", "random requests", "adversarial requests",
                                "requests from a log", "requests from a feedback gain"};
  return kPhrases.at(static_cast<std::size_t>(requests));
}

std::string course_phrase(const ParameterCourse& course) {
  if (course.values.size() == 1) return fmt::format("{} = {}", course.name, course.values(0));
  constexpr std::array kPhrases{"sweeping", "at random", "between its extremes", "as given"};
  return fmt::format("{} {}", course.name, kPhrases.at(static_cast<std::size_t>(course.motion)));
}

void add_start_caveat(const Simulation& simulation, std::vector<std::string>& lines) {
  const Summary& summary = simulation.design.summary();
  const Vector& x0 = simulation.options.x0;
  Filter filter(simulation.design);
  start_at_rest(filter, x0.tail(static_cast<Index>(summary.parameters.size())));
  const double h = filter.barrier(x0);
  if (!((1 - h) * summary.shrink > 1 + summary.tolerance)) return;
  lines.push_back(fmt::format(
      "The start is outside the invariant set (h = {}), where nothing is guaranteed.", figure(h)));
}

void add_sweep_caveats(const Simulation& simulation, std::vector<std::string>& lines) {
  const Parameters parameters(simulation.design.problem());
  const std::vector<ParameterCourse> courses = courses_of(parameters, simulation.options);
  for (std::size_t k = 0; k < courses.size(); ++k) {
    const RangedParameter& one = parameters.ranged()[k];
    const double rate = one.rate.value_or(0);
    if (courses[k].motion != Motion::sweep || rate == 0) continue;
    const double needed = std::ceil((one.upper - one.lower) / rate);
    if (needed <= simulation.options.steps.value_or(0)) continue;
    lines.push_back(
        fmt::format("A run is too short for {} to cross its range, which takes {} steps.", one.name,
                    figure(needed)));
  }
}

std::string breach_text(const Outcome& outcome, const Violation& first, int runs) {
  const std::int64_t count =
      std::max(outcome.state_violations, outcome.s ? outcome.input_violations : 0);
  std::string text = fmt::format("in {} of {}, first at step {}", count,
                                 counted(outcome.steps, "step"), first.step);
  if (runs > 1) text += fmt::format(" of run {}", first.run);
  text += fmt::format(" ({})", first.limit);
  if (outcome.diverged_runs > 0) {
    text += runs > 1 ? fmt::format("; {} diverged", counted(outcome.diverged_runs, "run"))
                     : "; the run diverged and was stopped";
  }
  return text;
}

std::vector<std::string> log_findings(const Outcome& log) {
  std::vector<std::string> lines;
  lines.push_back(log.first_intervention
                      ? fmt::format("The filter would have changed {} of the requests, first at "
                                    "step {}.",
                                    percentage(log.share_changed), *log.first_intervention)
                      : "The filter would have passed every request.");
  lines.push_back(log.first_violation ? fmt::format("The recorded states break the limits {}.",
                                                    breach_text(log, *log.first_violation, 1))
                                      : "The recorded states keep every limit.");
  return lines;
}

std::vector<std::string> trade_off_row(const Outcome& outcome) {
  const std::string broken = std::to_string(outcome.state_violations);
  const std::string margin = percentage(outcome.least_margin);
  // Rounding leaves a steady input some last digits.
  const std::string ripple =
      outcome.ripple ? percentage(std::round(1e5 * *outcome.ripple) / 1e5) : "-";
  if (!outcome.s)
    return {"no filter", "-", "-", "-", "-", figure(outcome.roughness), ripple, margin, broken};
  return {fmt::format("{}", *outcome.s),
          outcome.first_intervention ? fmt::format("step {}", *outcome.first_intervention) : "none",
          percentage(outcome.share_changed),
          figure(outcome.total_change),
          figure(outcome.largest_change),
          figure(outcome.roughness),
          ripple,
          margin,
          std::to_string(outcome.state_violations + outcome.input_violations)};
}

/// Right-aligned columns, with each heading broken at its last space.
std::string aligned(std::vector<std::vector<std::string>> rows) {
  std::vector<std::string> top;
  for (std::string& heading : rows.front()) {
    const std::size_t space = heading.rfind(' ');
    top.push_back(space == std::string::npos ? "" : heading.substr(0, space));
    heading.erase(0, space + 1);
  }
  rows.insert(rows.begin(), top);
  std::vector<std::size_t> widths(top.size());
  for (const auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) widths[j] = std::max(widths[j], row[j].size());
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) text += fmt::format("  {:>{}}", row[j], widths[j]);
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string step_time_text(const Simulation& simulation) {
  StepTimes slowest;
  for (const Outcome& outcome : simulation.filtered) {
    slowest.mean = std::max(slowest.mean, outcome.step_times.mean);
    slowest.p99 = std::max(slowest.p99, outcome.step_times.p99);
    slowest.max = std::max(slowest.max, outcome.step_times.max);
  }
  std::string text =
      fmt::format("Step time: mean {}, 99% within {}, longest {}", duration_text(slowest.mean),
                  duration_text(slowest.p99), duration_text(slowest.max));
  if (const std::optional<double>& dt = simulation.design.problem().system.dt) {
    text += fmt::format(" ({} of the period)", percentage(slowest.max / *dt));
  }
  return text + ".";
}

}  // namespace

std::string percentage(double share) {
  return std::isfinite(share) ? figure(100 * share) + "%" : "-";
}

std::string duration_text(double seconds) {
  if (seconds < 0.9995e-6) return figure(seconds * 1e9) + " ns";
  if (seconds < 0.9995e-3) return figure(seconds * 1e6) + " µs";
  if (seconds < 0.9995) return figure(seconds * 1e3) + " ms";
  return figure(seconds) + " s";
}

std::string scenario_text(const Simulation& simulation) {
  const SimulationOptions& options = simulation.options;
  const bool recorded = !simulation.unfiltered;
  std::string text = options.runs > 1 ? counted(options.runs, "run") + " of " : "";
  text += counted(options.steps.value_or(0), recorded ? "recorded step" : "step");
  if (const std::optional<double>& dt = simulation.design.problem().system.dt) {
    text += " of " + duration_text(*dt);
  }
  if (recorded) return text;
  text += fmt::format(", {}", requests_phrase(options.requests));
  if (options.disturbance == Disturbances::random) text += ", random disturbances";
  if (options.disturbance == Disturbances::worst_case) text += ", worst-case disturbances";
  if (options.disturbance == Disturbances::none && simulation.design.problem().disturbance) {
    text += ", no disturbance";
  }
  if (options.measurement_error == Disturbances::random) text += ", random measurement errors";
  if (options.measurement_error == Disturbances::worst_case)
    text += ", worst-case measurement errors";
  if (options.measurement_error == Disturbances::none &&
      simulation.design.problem().measurement_error) {
    text += ", no measurement errors";
  }
  if (options.noise.size() > 0) text += ", noisy measurements";
  for (const ParameterCourse& course : courses_of(Parameters(simulation.design.problem()), options))
    text += ", " + course_phrase(course);
  return text;
}

std::vector<std::string> findings(const Simulation& simulation) {
  if (!simulation.unfiltered) {
    return simulation.filtered.empty() ? std::vector<std::string>{}
                                       : log_findings(simulation.filtered.front());
  }
  const int runs = simulation.options.runs;
  std::vector<std::string> lines;
  if (simulation.limits_kept()) {
    lines.emplace_back(simulation.design.problem().constraints.between_samples
                           ? "With the filter, no limit was broken, at the samples or between them."
                           : "With the filter, no limit was broken.");
  }
  for (const Outcome& outcome : simulation.filtered) {
    if (!outcome.first_violation) continue;
    lines.push_back(fmt::format("With the filter at s = {}, limits were broken {}.",
                                outcome.s.value_or(0),
                                breach_text(outcome, *outcome.first_violation, runs)));
  }
  const Outcome& unfiltered = *simulation.unfiltered;
  lines.push_back(unfiltered.first_violation
                      ? fmt::format("Without it, limits were broken {}.",
                                    breach_text(unfiltered, *unfiltered.first_violation, runs))
                      : "Without it, no state limit was broken.");
  return lines;
}

std::vector<std::string> caveats(const Simulation& simulation) {
  std::vector<std::string> lines;
  const SimulationOptions& options = simulation.options;
  const Summary& summary = simulation.design.summary();
  if (simulation.unfiltered) {
    add_start_caveat(simulation, lines);
    add_sweep_caveats(simulation, lines);
  }
  if (options.noise.size() > 0) lines.emplace_back("The guarantee does not cover noise.");
  if (options.disturbance != Disturbances::none && !summary.robust) {
    lines.emplace_back("The filter is not robust, so the guarantee does not cover disturbances.");
  }
  for (const Status status :
       {Status::best_effort, Status::bad_request, Status::bad_state, Status::solver_limit}) {
    std::int64_t count = 0;
    for (const Outcome& outcome : simulation.filtered) {
      count += outcome.statuses.at(static_cast<std::size_t>(status));
    }
    if (count == 0) continue;
    lines.push_back(
        fmt::format("{} had the status {}.", counted(count, "step"), to_string(status)));
  }
  return lines;
}

std::vector<std::vector<std::string>> trade_off_table(const Simulation& simulation) {
  std::vector<std::vector<std::string>> rows{{"s", "first intervention", "steps changed",
                                              "total change", "largest change", "input roughness",
                                              "input ripple", "least margin", "violations"}};
  for (const Outcome& outcome : simulation.filtered) rows.push_back(trade_off_row(outcome));
  if (simulation.unfiltered) rows.push_back(trade_off_row(*simulation.unfiltered));
  return rows;
}

}  // namespace internal

std::string to_text(const Simulation& simulation) {
  std::string text = fmt::format("{}: {}\n", simulation.unfiltered ? "Simulation" : "Log",
                                 internal::scenario_text(simulation));
  text += internal::aligned(internal::trade_off_table(simulation));
  for (const auto& lines : {internal::findings(simulation), internal::caveats(simulation)}) {
    for (const std::string& line : lines) text += "  " + line + "\n";
  }
  return text + "  " + internal::step_time_text(simulation) + "\n";
}

}  // namespace setcbf
