#include "io/json/json_writer.hpp"
#include "setcbf/simulate.hpp"
#include "simulate/signals/parameters.hpp"
#include "simulate/words.hpp"

namespace setcbf {
namespace internal {
namespace {

void write_violation(JsonWriter& json, const std::optional<Violation>& violation) {
  if (!violation) return json.null();
  json.open('{', true);
  json.member("run", violation->run);
  json.member("step", violation->step);
  json.member("limit", violation->limit);
  json.close();
}

void put_filter_activity(JsonWriter& json, const Outcome& outcome) {
  json.member("first_intervention", outcome.first_intervention);
  json.member("share_changed", outcome.share_changed);
  json.member("total_change", outcome.total_change);
  json.member("largest_change", outcome.largest_change);
  json.key("statuses");
  json.open('{');
  for (std::size_t code = 0; code < outcome.statuses.size(); ++code) {
    json.member(to_string(static_cast<Status>(code)), outcome.statuses[code]);
  }
  json.close();
  json.key("step_times");
  json.open('{');
  json.member("mean", outcome.step_times.mean);
  json.member("median", outcome.step_times.median);
  json.member("p99", outcome.step_times.p99);
  json.member("max", outcome.step_times.max);
  json.close();
}

void write_outcome(JsonWriter& json, const Outcome& outcome) {
  json.open('{');
  json.member("s", outcome.s);
  json.member("steps", outcome.steps);
  json.member("state_violations", outcome.state_violations);
  json.member("input_violations", outcome.input_violations);
  json.key("first_violation");
  write_violation(json, outcome.first_violation);
  json.member("diverged_runs", outcome.diverged_runs);
  json.member("roughness", outcome.roughness);
  json.member("ripple", outcome.ripple);
  json.member("least_margin", outcome.least_margin);
  json.member("least_h", outcome.least_h);
  if (outcome.s) put_filter_activity(json, outcome);
  json.close();
}

void put_scenario(JsonWriter& json, const Simulation& simulation) {
  const SimulationOptions& options = simulation.options;
  json.member("steps", options.steps);
  json.member("runs", options.runs);
  json.member("seed", options.seed);
  json.member("dt", simulation.design.problem().system.dt);
  json.member("x0", options.x0);
  json.member("requests", options.requests);
  json.member("disturbance", options.disturbance);
  json.member("measurement_error", options.measurement_error);
  json.member("between_samples", simulation.design.problem().constraints.between_samples);
  json.member("noise", options.noise);
  json.key("parameters");
  json.open('{');
  for (const ParameterCourse& course :
       courses_of(Parameters(simulation.design.problem()), options)) {
    if (simulation.unfiltered) json.member(course.name, course.motion);
  }
  json.close();
  json.member("caveats", caveats(simulation));
}

}  // namespace
}  // namespace internal

std::string to_json(const Simulation& simulation) {
  internal::JsonWriter json;
  json.open('{');
  json.member("name", simulation.design.summary().name);
  json.member("limits_kept", simulation.limits_kept());
  internal::put_scenario(json, simulation);
  json.key("filtered");
  json.open('[');
  for (const Outcome& outcome : simulation.filtered) internal::write_outcome(json, outcome);
  json.close();
  json.key("unfiltered");
  if (simulation.unfiltered) {
    internal::write_outcome(json, *simulation.unfiltered);
  } else {
    json.null();
  }
  json.close();
  return json.finish();
}

}  // namespace setcbf
