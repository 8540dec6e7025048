#include "sweep/trial.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <sstream>

#include "codegen/float_numerics.hpp"
#include "setcbf/setcbf.hpp"
#include "support/attack.hpp"

namespace setcbf::test {
namespace {

/// The first words of a message, without those that hold the numbers and names of one problem.
std::string cause_of(const std::string& message) {
  std::istringstream words(message);
  std::string cause;
  const auto is_digit = [](unsigned char c) { return std::isdigit(c) != 0; };
  for (std::string word; cause.size() < 90 && words >> word;) {
    if (word != "=" && std::none_of(word.begin(), word.end(), is_digit)) cause += ' ' + word;
  }
  return cause;
}

template <class Make>
auto within_least_budget(Problem problem, Make make) {
  try {
    return make(problem);
  } catch (const Refusal& refusal) {
    const std::string lead = "proved safe here is ";
    const std::string message = refusal.what();
    const std::size_t place = message.find(lead);
    if (place == std::string::npos) throw;
    problem.filter.max_iterations = std::stoi(message.substr(place + lead.size()));
    return make(problem);
  }
}

Design derive(const Design& exact, Derived derived) {
  if (derived == Derived::explicit_law) return make_explicit(exact);
  LearnOptions options;
  options.threads = 1;
  options.max_facets = 100;
  if (derived == Derived::network) {
    options.model = LearnedModel::mlp;
    options.width = 16;
    options.depth = 2;
    options.samples = 5'000;
  }
  return derived == Derived::nothing ? exact : learn(exact, options);
}

std::string form_of(const Design& design, Derived derived) {
  if (derived == Derived::explicit_law) return "explicit law";
  if (derived == Derived::network) return "network";
  if (derived == Derived::facets) return "fitted facets";
  const Summary& summary = design.summary();
  const internal::DesignData& data = internal::data_of(design);
  const bool unbounded = !data.model.frame.free.empty() || data.filter.plant.open.size > 0;
  return summary.method + " as " + (data.rounding.listed ? "halfspaces" : summary.representation) +
         (unbounded ? ", unbounded" : "") +
         (design.problem().constraints.output ? ", with outputs" : "");
}

bool is_proved(Guarantee guarantee) {
  return guarantee == Guarantee::proved || guarantee == Guarantee::proved_up_to_rounding;
}

class Attacker {
 public:
  Attacker(const Design& design, const Problem& asked, std::uint64_t seed, std::int64_t steps,
           Trial& trial)
      : design_(design), asked_(asked), seed_(seed), steps_(steps), trial_(trial) {}

  void operator()(const std::string& name, Backend& backend, Guarantee guarantee) const {
    Attack attack(design_, backend, seed_);
    attack.use_plant(asked_);
    attack.from_rest(steps_ / 2, 1);
    attack.from_rest(steps_ / 4, 0.05);
    for (const double s : {1.0, 0.02, 1.0, 0.3}) attack.from_boundary(steps_ / 16, s);
    const AttackOutcome& outcome = attack.outcome();
    trial_.steps += outcome.steps;
    trial_.counts[fmt::format("runs, {}: {}", name, to_string(guarantee))] += 1;
    const bool budget = design_.problem().filter.max_iterations.has_value();
    if (!budget) {
      trial_.counts["steps without a budget, " + name] += outcome.steps;
      trial_.counts["steps without a budget, " + name + ": solver_limit"] +=
          outcome.count(Status::solver_limit);
    }
    if (outcome.violations > 0)
      trial_.faults.push_back(fmt::format("{} ({}) broke a limit", name, to_string(guarantee)));
    if (outcome.restarts > 0)
      trial_.faults.push_back(
          fmt::format("{} took a measurement within its bounds for a jump", name));
    // A network's h is too low by its error, and a predicted one by the disturbance.
    const bool true_h = !design_.summary().learned && !design_.problem().filter.reuse_gauge;
    if (guarantee == Guarantee::proved && true_h && outcome.unpromised > 0) {
      trial_.faults.push_back(fmt::format("{} gave up its promise in {} steps, with h down to {}",
                                          name, outcome.unpromised, outcome.least_h));
    }
  }

 private:
  const Design& design_;
  const Problem& asked_;
  std::uint64_t seed_;
  std::int64_t steps_;
  Trial& trial_;
};

/// With the solver's answer spoilt now and then, so that the fallback is counted too.
void count_work(const Design& design, std::uint64_t seed, std::int64_t steps, Trial& trial) {
  double most = 0;
  const auto backend = counting(design, most, 0.1);
  Attack attack(design, *backend, seed);
  attack.from_rest(steps / 2, 1);
  attack.from_boundary(steps / 4, 0.3);
  scatter(design, *backend, steps / 4, seed);
  trial.counts["steps whose work was counted"] += attack.outcome().steps + steps / 4;
  const double bound = design.summary().work.bound;
  ++trial.counts[fmt::format("designs whose bound on work is below 1e{} times the count",
                             std::floor(std::log10(bound / most)) + 1)];
  if (most > bound)
    trial.faults.push_back(fmt::format("a step took {} multiply-adds, of {} stated", most, bound));
}

/// The limits are those that were asked for, whatever the design made of them.
void attack_backends(const Design& design, const Problem& asked, Derived derived,
                     std::uint64_t seed, const TrialOptions& options, Trial& trial) {
  const internal::DesignData& data = internal::data_of(design);
  const bool online = derived == Derived::nothing || derived == Derived::facets;
  const bool quick =
      data.rounding.listed && derived != Derived::network && asked.parameters.empty();
  const Attacker attack(design, asked, seed, options.steps * (quick ? 8 : 1) / 3, trial);
  const Guarantee guarantee = design.summary().guarantee;
  attack("host", *on_host(design), guarantee);
  count_work(design, seed, options.steps / 8, trial);

  internal::Random random(~seed);
  const bool compile = !online || random.uniform() < options.compiled_share;
  // A set without room assumes that small errors do not add up, which these would on purpose.
  const auto spoil = [&](const char* name, Precision precision, Guarantee claimed) {
    if (!online || claimed != Guarantee::proved) return;
    Attacker(design, asked, seed, options.steps / 6, trial)(
        name, *on_runtime(design, precision, 0.2), claimed);
  };
  spoil("spoilt double", Precision::float64, guarantee);
  if (compile && random.below(4) == 0)
    attack("compiled double", *compiled(design, Precision::float64), guarantee);
  try {
    internal::require_float(data);
    const Guarantee single = internal::make_design(data.record, true).summary().guarantee;
    if (!is_proved(single)) return;
    if (compile) {
      attack("compiled float", *compiled(design, Precision::float32), single);
    } else {
      attack("float", *on_runtime(design, Precision::float32), single);
    }
    spoil("spoilt float", Precision::float32, single);
  } catch (const Refusal& refusal) {
    ++trial.counts["float refused:" + cause_of(refusal.what())];
  }
}

}  // namespace

Trial run_trial(const RandomProblem& problem, std::uint64_t seed, const TrialOptions& options) {
  Trial trial;
  try {
    const Design made = within_least_budget(parse_problem(problem.text), [&](const Problem& asked) {
      return derive(design(asked), problem.derived);
    });
    const Design loaded = deserialize(serialize(made));
    const Guarantee guarantee = loaded.summary().guarantee;
    ++trial.counts[fmt::format("designed, {}: {}", form_of(loaded, problem.derived),
                               to_string(guarantee))];
    const Problem& asked = loaded.problem();
    if (asked.constraints.between_samples) ++trial.counts["designed with between_samples"];
    if (asked.measurement_error) ++trial.counts["designed with measurement_error"];
    if (asked.safe_set.auto_contraction) ++trial.counts["designed with contraction: auto"];
    const Summary& summary = loaded.summary();
    if (!summary.uncertain.empty()) ++trial.counts["designed with uncertain parameters"];
    if (!summary.parameters.empty()) {
      ++trial.counts[fmt::format(
          "designed with {} measured parameters, {}", summary.parameters.size(),
          internal::record_of(loaded).schedule ? "followed by " + summary.representation
                                               : "taken for uncertain")];
    }
    if (is_proved(guarantee))
      attack_backends(loaded, parse_problem(problem.text), problem.derived, seed, options, trial);
  } catch (const Refusal& refusal) {
    ++trial.counts["refused:" + cause_of(refusal.what())];
  } catch (const std::exception& error) {
    trial.faults.emplace_back(error.what());
  }
  return trial;
}

}  // namespace setcbf::test
