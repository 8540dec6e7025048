// The words for a problem's enumerations in problem and filter files, in the order of their values.
#pragma once

#include <string>
#include <vector>

#include "setcbf/problem.hpp"

namespace setcbf::internal {

inline std::vector<std::string> words_for(Time /*any*/) {
  return {"discrete", "continuous"};
}

inline std::vector<std::string> words_for(Method /*any*/) {
  return {"auto", "maximal", "zonotope", "mpc", "data", "given", "implicit"};
}

inline std::vector<std::string> words_for(Requests /*any*/) {
  return {"constant", "random", "adversarial", "log", "feedback"};
}

inline std::vector<std::string> words_for(Disturbances /*any*/) {
  return {"none", "random", "worst_case"};
}

inline std::vector<std::string> words_for(Motion /*any*/) {
  return {"sweep", "random", "extremes", "given"};
}

template <class Enum>
std::string word_for(Enum value) {
  return words_for(value).at(static_cast<std::size_t>(value));
}

}  // namespace setcbf::internal
