#include <fmt/core.h>

#include <array>

#include "model/model.hpp"

namespace setcbf::internal {
namespace {

struct MethodKey {
  const char* name;
  bool present;
  Method method;
  /// A given set that is passed over in silence would mislead, so that is an error.
  bool holds_a_set;
};

}  // namespace

const char* method_name(Method method) {
  constexpr std::array<const char*, 6> kNames{"auto", "maximal", "zonotope",
                                              "mpc",  "data",    "given"};
  return kNames.at(static_cast<std::size_t>(method));
}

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

  const std::array<MethodKey, 10> keys{{
      {"H", set.H.size() > 0, Method::given, true},
      {"vertices", set.vertices.size() > 0, Method::given, true},
      {"generators", set.generators.size() > 0, Method::given, true},
      {"trajectories", !set.trajectories.empty(), Method::data, false},
      {"size", set.size.has_value(), Method::zonotope, false},
      {"horizon", set.horizon.has_value(), Method::mpc, false},
      {"terminal", set.terminal.has_value(), Method::mpc, false},
      {"Q", set.Q.size() > 0, Method::mpc, false},
      {"R", set.R.size() > 0, Method::mpc, false},
      {"max_facets", set.max_facets.has_value() && set.method == Method::zonotope, Method::maximal,
       false},
  }};
  std::vector<std::string> notes;
  for (const MethodKey& key : keys) {
    if (!key.present || key.method == set.method) continue;
    const std::string rule = fmt::format("belongs to the method '{}', not to '{}'",
                                         method_name(key.method), method_name(set.method));
    if (key.holds_a_set) throw InputError(fmt::format("safe_set.{}", key.name), rule);
    notes.push_back(fmt::format("safe_set.{} {}, and was not used.", key.name, rule));
  }
  return notes;
}

}  // namespace setcbf::internal
