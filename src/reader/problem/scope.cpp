#include "reader/problem/scope.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace setcbf::internal {
namespace {

Problem with_only(const std::vector<Parameter>& parameters) {
  Problem problem;
  problem.parameters = parameters;
  return problem;
}

/// Whether it ends as "run (2).csv" does, and as no expression can.
bool has_extension(std::string_view text) {
  const std::size_t dot = text.rfind('.');
  return dot != std::string_view::npos && is_identifier(text.substr(dot + 1));
}

}  // namespace

Scope::Scope(const std::vector<Parameter>& parameters, bool constants_only)
    : parameters_(with_only(parameters)),
      values_(constants_only ? parameters_.constants()
                             : parameters_.values_at(parameters_.middle())) {}

Scope::Scope(const std::vector<Parameter>& parameters) : Scope(parameters, false) {}

Scope Scope::of_constants(const std::vector<Parameter>& parameters) {
  return {parameters, true};
}

bool Scope::resembles_expression(std::string_view text) const {
  try {
    parameters_.parse(text);
    return true;
  } catch (const InputError&) {
    if (text.empty() || has_extension(text)) return false;
    const std::size_t slash = text.find('/');
    const bool divides =
        slash != std::string_view::npos && (is_digit(text[0]) || is_digit(text.back()));
    return divides || text[0] == '-' || text.find_first_of("+*^()") != std::string_view::npos ||
           text.find(" /") != std::string_view::npos || text.find(" -") != std::string_view::npos;
  }
}

Term Scope::term(std::string_view text, bool varying) const {
  const Formula formula = parameters_.parse(text);
  const RangedParameter* cause = parameters_.varies_with(formula);
  if (cause != nullptr && !varying) {
    throw InputError(
        fmt::format("{} varies with the range of {}, but must be a constant here. Only A, B, "
                    "offset, E, C, D and the limits under constraints may vary",
                    in_quotes(text), cause->name));
  }
  // Adding 0 turns the -0 of `-w * 0` into 0.
  return {parameters_.value_of(formula, values_) + 0.0, cause != nullptr ? formula.text : ""};
}

}  // namespace setcbf::internal
