#include <cmath>

#include "io/json_writer.hpp"
#include "io/problem_words.hpp"
#include "setcbf/simulate.hpp"
#include "simulate/words.hpp"

namespace setcbf {
namespace internal {
namespace {

/// A number that is absent or not finite is null.
template <class Number>
void put_number(JsonWriter& json, std::string_view key, const std::optional<Number>& value) {
  json.key(key);
  if (!value || !std::isfinite(static_cast<double>(*value))) return json.literal("null");
  if constexpr (std::is_integral_v<Number>) {
    json.literal(std::to_string(*value));
  } else {
    json.number(*value);
  }
}

template <class Number>
void put_number(JsonWriter& json, std::string_view key, Number value) {
  put_number(json, key, std::optional<Number>(value));
}

void put_numbers(JsonWriter& json, std::string_view key, const Vector& values) {
  json.key(key);
  json.open('[', true);
  for (const double value : values) json.number(value);
  json.close();
}

void put_text(JsonWriter& json, std::string_view key, std::string_view text) {
  json.key(key);
  json.text(text);
}

template <class Enum>
void put_word(JsonWriter& json, std::string_view key, Enum value) {
  put_text(json, key, words_for(value).at(static_cast<std::size_t>(value)));
}

void write_violation(JsonWriter& json, const std::optional<Violation>& violation) {
  if (!violation) return json.literal("null");
  json.open('{', true);
  put_number(json, "run", violation->run);
  put_number(json, "step", violation->step);
  put_text(json, "limit", violation->limit);
  json.close();
}

void put_filter_activity(JsonWriter& json, const Outcome& outcome) {
  put_number(json, "first_intervention", outcome.first_intervention);
  put_number(json, "share_changed", outcome.share_changed);
  put_number(json, "total_change", outcome.total_change);
  put_number(json, "largest_change", outcome.largest_change);
  json.key("statuses");
  json.open('{');
  for (std::size_t code = 0; code < outcome.statuses.size(); ++code) {
    put_number(json, to_string(static_cast<Status>(code)), outcome.statuses[code]);
  }
  json.close();
  json.key("step_times");
  json.open('{');
  put_number(json, "mean", outcome.step_times.mean);
  put_number(json, "median", outcome.step_times.median);
  put_number(json, "p99", outcome.step_times.p99);
  put_number(json, "max", outcome.step_times.max);
  json.close();
}

void write_outcome(JsonWriter& json, const Outcome& outcome) {
  json.open('{');
  put_number(json, "s", outcome.s);
  put_number(json, "steps", outcome.steps);
  put_number(json, "state_violations", outcome.state_violations);
  put_number(json, "input_violations", outcome.input_violations);
  json.key("first_violation");
  write_violation(json, outcome.first_violation);
  put_number(json, "diverged_runs", outcome.diverged_runs);
  put_number(json, "roughness", outcome.roughness);
  put_number(json, "least_margin", outcome.least_margin);
  put_number(json, "least_h", outcome.least_h);
  if (outcome.s) put_filter_activity(json, outcome);
  json.close();
}

void put_scenario(JsonWriter& json, const Simulation& simulation) {
  const SimulationOptions& options = simulation.options;
  put_number(json, "steps", options.steps);
  put_number(json, "runs", options.runs);
  put_number(json, "seed", options.seed);
  put_number(json, "dt", simulation.design.problem().system.dt);
  put_numbers(json, "x0", options.x0);
  put_word(json, "requests", options.requests);
  put_word(json, "disturbance", options.disturbance);
  put_numbers(json, "noise", options.noise);
  json.key("caveats");
  json.open('[');
  for (const std::string& caveat : caveats(simulation)) json.text(caveat);
  json.close();
}

}  // namespace
}  // namespace internal

std::string to_json(const Simulation& simulation) {
  internal::JsonWriter json;
  json.open('{');
  internal::put_text(json, "name", simulation.design.summary().name);
  json.key("limits_kept");
  json.literal(simulation.limits_kept() ? "true" : "false");
  internal::put_scenario(json, simulation);
  json.key("filtered");
  json.open('[');
  for (const Outcome& outcome : simulation.filtered) internal::write_outcome(json, outcome);
  json.close();
  json.key("unfiltered");
  if (simulation.unfiltered) {
    internal::write_outcome(json, *simulation.unfiltered);
  } else {
    json.literal("null");
  }
  json.close();
  return json.finish();
}

}  // namespace setcbf
