#pragma once

#include <string>

#include "filter/make_design.hpp"
#include "setcbf/error.hpp"
#include "setcbf/filter.hpp"
#include "support/paths.hpp"

namespace setcbf::test {

inline Problem problem_at(const std::string& path) {
  return load_problem(source_path(path));
}

inline Problem known(const std::string& name) {
  return problem_at("tests/data/known/" + name + ".yaml");
}

inline Problem unlisted(const std::string& name) {
  return problem_at("tests/data/unlisted/" + name + ".yaml");
}

/// The message of the refusal that a call must end in.
template <class Call>
std::string refusal_from(Call call) {
  try {
    call();
  } catch (const Refusal& refusal) {
    return refusal.what();
  }
  return "no refusal";
}

inline Vector vector_of(std::initializer_list<double> values) {
  return Eigen::Map<const Vector>(values.begin(), static_cast<Eigen::Index>(values.size()));
}

/// x+ = x + u with |x| <= 4 and |u| <= 1, where every answer can be worked out by hand.
inline Problem integrator() {
  return parse_problem(R"(
system: {A: 1, B: 1}
constraints: {state: {lower: -4, upper: 4}, input: {lower: -1, upper: 1}}
safe_set: {method: given, H: [[1], [-1]], h: [4, 4]}
filter: {s: 0.5}
)");
}

}  // namespace setcbf::test
