#include "synthesis/automatic.hpp"

#include <fmt/core.h>

#include <optional>

#include "model/problem_words.hpp"
#include "synthesis/polytope/maximal.hpp"

namespace setcbf::internal {
namespace {

/// Beyond this many states the terminal set of a predictive set gets very many facets.
constexpr Index kMostPredictiveStates = 8;

struct MethodChoice {
  Method method;
  Found (*find)(const Task&);
  std::string reason;
};

Found try_maximal_briefly(const Task& task) {
  return find_maximal_within(task, kTrialEffort,
                             task.options.max_facets.value_or(kDefaultMaxFacets));
}

std::optional<MethodChoice> choice_by_keys(const SafeSetOptions& options) {
  const std::string given = "the problem gives a set";
  if (options.H.size() > 0) return {{Method::given, prove_given_halfspaces, given}};
  if (options.vertices.size() > 0) return {{Method::given, prove_given_vertices, given}};
  if (options.generators.size() > 0) return {{Method::given, prove_given_generators, given}};
  if (!options.trajectories.empty()) {
    return {{Method::data, find_recorded, "the problem gives trajectories"}};
  }
  if (options.horizon || options.terminal || options.Q.size() > 0 || options.R.size() > 0) {
    return {{Method::mpc, find_predictive, "the problem sets keys of that method"}};
  }
  if (options.size)
    return {{Method::zonotope, find_zonotope, "the problem sets a number of generators"}};
  return std::nullopt;
}

std::vector<MethodChoice> choices_by_size(const Plant& plant) {
  const Index n = plant.states();
  const std::string states = fmt::format("with {} state{} ", n, n == 1 ? "" : "s");
  const std::string listable = states + "the maximal set, or most of it, can be listed";
  const MethodChoice predictive{Method::mpc, find_predictive,
                                states + "a predictive set is large and needs no list of facets"};
  const MethodChoice zonotope{Method::zonotope, find_zonotope,
                              states + "a zonotope is quick to compute and to filter with"};
  if (n <= kAlwaysMaximalStates)
    return {{Method::maximal, find_maximal, listable}, predictive, zonotope};
  if (n <= kSometimesMaximalStates) {
    return {{Method::maximal, try_maximal_briefly, listable}, predictive, zonotope};
  }
  if (n <= kMostPredictiveStates && plant.disturbance.empty()) return {predictive, zonotope};
  return {zonotope, predictive};
}

Found run_choice(const Task& task, const MethodChoice& choice, const std::string& earlier) {
  Found found = choice.find(task);
  found.method = choice.method;
  found.notes.insert(found.notes.begin(),
                     fmt::format("The method {} was chosen because {}.{}", word_for(choice.method),
                                 choice.reason, earlier));
  return found;
}

}  // namespace

bool keys_choose_a_method(const SafeSetOptions& options) {
  return choice_by_keys(options).has_value();
}

Found find_automatic(const Task& task) {
  if (const std::optional<MethodChoice> choice = choice_by_keys(task.options)) {
    return run_choice(task, *choice, "");
  }
  std::optional<Refusal> first_refusal;
  std::optional<Found> modest;
  std::string earlier;
  for (const MethodChoice& choice : choices_by_size(task.plant)) {
    try {
      Found found = run_choice(task, choice, earlier);
      if (found.method != Method::maximal || found.share_of_maximal.value_or(0) >= kGoodShare)
        return found;
      earlier += " The method maximal proved too small a share of the maximal set in its budget.";
      modest = std::move(found);
    } catch (const Refusal& refusal) {
      if (!first_refusal) first_refusal = refusal;
      earlier += fmt::format(" The method {} found no set.", word_for(choice.method));
    }
    // A zonotope is seldom larger than even a modest part of the maximal set.
    if (modest && choice.method == Method::mpc) return std::move(*modest);
  }
  throw Refusal(*first_refusal);
}

}  // namespace setcbf::internal
