// A problem's parameters and expressions, parsed and checked. A *point* has one value for each
// parameter with a range: the measured ones in the order of the file, then the uncertain ones.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"
#include "model/parameters/expression.hpp"
#include "setcbf/problem.hpp"

namespace setcbf::internal {

struct RangedParameter {
  std::string name;
  double lower = 0;
  double upper = 0;
  std::optional<double> rate;
  int place = 0;  ///< In `Problem::parameters`.
};

class Parameters {
 public:
  /// Throws InputError about the key at fault. It does not look between the ends of a range: that
  /// is `require_defined` (pieces.hpp).
  explicit Parameters(const Problem& problem);

  const std::vector<RangedParameter>& ranged() const { return ranged_; }
  Index measured() const { return measured_; }  ///< How many of those.
  std::vector<std::string> names(Index first, Index count) const;

  // Points.
  Vector lower() const;
  Vector upper() const;
  Vector middle() const { return lower() / 2 + upper() / 2; }

  /// The value of each of `Problem::expressions` at a point. Throws InputError about its key.
  template <class Arithmetic, class Number = typename Arithmetic::Number>
  std::vector<Number> evaluate(const std::vector<Number>& point,
                               const Arithmetic& arithmetic) const {
    std::vector<Number> named(count_, arithmetic.constant(0));
    for (std::size_t k = 0; k < ranged_.size(); ++k) named[ranged_[k].place] = point[k];
    const auto value_of = [&](const Keyed& one) {
      try {
        return internal::evaluate(one.formula, named, arithmetic);
      } catch (const InputError& error) {
        throw InputError(one.key, error.what());
      }
    };
    for (const Keyed& definition : definitions_) named[definition.place] = value_of(definition);
    std::vector<Number> values;
    values.reserve(entries_.size());
    for (const Keyed& entry : entries_) values.push_back(value_of(entry));
    return values;
  }

  /// Writes those values into the problem that this was made from, or into a copy of it.
  void apply(const Vector& point, Problem& problem) const;

  /// Throws as `parse_formula`.
  Formula parse(std::string_view text) const { return parse_formula(text, names_); }
  /// A parameter with a range that the formula depends on; null for a constant.
  const RangedParameter* varies_with(const Formula& formula) const;
  /// Whether this one of `Problem::expressions` depends on a range.
  bool varies(std::size_t expression) const;

  /// One for each of `Problem::parameters`, and 0 for those that vary.
  const std::vector<double>& constants() const { return constants_; }
  /// One for each of `Problem::parameters`. Throws InputError about the key of one that has none.
  std::vector<double> values_at(const Vector& point) const;
  /// A formula's value among those. An InputError has no key, and names the values at fault.
  double value_of(const Formula& formula, const std::vector<double>& values) const;

 private:
  struct Keyed {
    std::string key;
    Formula formula;
    int place = 0;  // of a definition in `Problem::parameters`
  };

  void define(const std::vector<Parameter>& parameters);
  void add_entries(const Problem& problem);
  double keyed_value(const Keyed& one, const std::vector<double>& values) const;

  std::size_t count_ = 0;
  std::vector<std::string> names_;
  std::vector<double> constants_;
  std::vector<unsigned> uses_;  // for each name, a bit for each of `ranged_` that it depends on
  std::vector<RangedParameter> ranged_;
  Index measured_ = 0;
  std::vector<Keyed> definitions_;  // each after those that it uses
  std::vector<Keyed> entries_;
};

bool has_ranges(const Problem& problem);

/// Whether the numbers of this key, such as "system.A", may depend on a range.
bool may_vary(std::string_view key);

/// The number that an expression stands for. Throws InputError where there is no such place, or
/// where it may not vary.
double& entry_of(Problem& problem, const Expression& expression);

/// The plain problem at a point: it has no parameters and no expressions.
Problem problem_at(const Problem& problem, const Vector& point);

/// The problem with each expression's value at the middle in its place, and only those expressions
/// that vary. Without ranges it keeps no parameters either.
Problem with_middle_values(Problem problem);

}  // namespace setcbf::internal
