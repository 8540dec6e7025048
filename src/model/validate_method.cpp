#include <fmt/core.h>

#include "model/model.hpp"
#include "model/problem_keys.hpp"
#include "model/problem_words.hpp"

namespace setcbf::internal {

std::vector<std::string> validate_method(const Problem& problem) {
  const SafeSetOptions& set = problem.safe_set;
  const int forms = (set.H.size() > 0 ? 1 : 0) + (set.vertices.size() > 0 ? 1 : 0) +
                    (set.generators.size() > 0 ? 1 : 0);
  if (forms > 1 || (forms == 0 && set.method == Method::given)) {
    throw InputError("safe_set", fmt::format("gives {} sets, but 'given' needs exactly one: H and "
                                             "h, vertices, or generators",
                                             forms));
  }
  if (set.center.size() > 0 && set.generators.size() == 0) {
    throw InputError("safe_set.center", "needs generators beside it");
  }
  if (set.method == Method::data && set.trajectories.empty()) {
    throw InputError("safe_set.trajectories", "is missing: the method 'data' needs recorded runs");
  }
  if (set.method == Method::automatic) return {};

  std::vector<std::string> notes;
  const auto note_unused = [&](const char* name, Method owner) {
    const std::string rule = fmt::format("belongs to the method '{}', not to '{}'", word_for(owner),
                                         word_for(set.method));
    // A given set that is passed over in silence would mislead.
    if (owner == Method::given) throw InputError(fmt::format("safe_set.{}", name), rule);
    notes.push_back(fmt::format("safe_set.{} {}, and was not used.", name, rule));
  };
  const SafeSetOptions defaults;
  Keys<SafeSetOptions>::list([&](auto member, const auto& key) {
    if (key.method && *key.method != set.method && is_set(set.*member, defaults.*member))
      note_unused(key.name, *key.method);
  });
  if (set.max_facets > 0 && set.method == Method::zonotope)
    note_unused("max_facets", Method::maximal);
  return notes;
}

}  // namespace setcbf::internal
