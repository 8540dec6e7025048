#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/parameters/parameters.hpp"

namespace setcbf::internal {

/// One number of a problem file.
struct Term {
  double value = 0;          ///< At the middle of all ranges.
  std::string varying = {};  ///< Its expression, if that depends on a range.
};

/// The names that the expressions of a problem may use.
class Scope {
 public:
  Scope() : Scope(std::vector<Parameter>()) {}
  /// Throws InputError about the key at fault.
  explicit Scope(const std::vector<Parameter>& parameters);

  /// For reading the ranges themselves: only what depends on none of them has a value.
  static Scope of_constants(const std::vector<Parameter>& parameters);

  bool has_names() const { return !values_.empty(); }

  /// Whether the text is an expression, or more like a mistaken one than like a word or a path.
  bool resembles_expression(std::string_view text) const;

  /// The expression may depend on a range only if `varying`. An InputError has no key.
  Term term(std::string_view text, bool varying) const;

 private:
  Scope(const std::vector<Parameter>& parameters, bool constants_only);

  Parameters parameters_;
  std::vector<double> values_;
};

}  // namespace setcbf::internal
