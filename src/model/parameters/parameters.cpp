#include "model/parameters/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <tuple>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/checks.hpp"

namespace setcbf::internal {
namespace {

static_assert(limits::kRangedParameters < std::numeric_limits<unsigned>::digits);

/// Words that mean something else where a number goes, in any case of letters.
constexpr std::array<std::string_view, 11> kReservedWords = {
    "inf",   "infinity", "nan",    "auto", "random", "adversarial",
    "sweep", "extremes", "linear", "true", "false"};

template <class Words>
bool is_among(std::string_view word, const Words& words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::string parameter_key(const std::string& name) {
  return "parameters." + printable(name, limits::kNameLength);
}

void check_parameter_name(const std::string& name, const std::vector<std::string>& taken) {
  const std::string key = parameter_key(name);
  require_at_most(static_cast<Index>(name.size()), limits::kNameLength, key, "bytes in its name");
  if (!is_identifier(name)) {
    throw InputError(key, fmt::format("{} is no name, which has the letters a to z, digits and _, "
                                      "and starts with no digit",
                                      in_quotes(name)));
  }
  if (is_built_in(name) || is_among(lowercase(name), kReservedWords)) {
    throw InputError(key, fmt::format("'{}' has a meaning already; choose another name", name));
  }
  if (is_among(name, taken)) throw InputError(key, "is defined twice");
}

void check_parameter_range(const Parameter& parameter) {
  const std::string key = parameter_key(parameter.name);
  const Vector& range = parameter.range;
  if (range.size() == 0) {
    if (parameter.measured) throw InputError(key + ".measured", "needs a range beside it");
    if (parameter.rate) throw InputError(key + ".rate", "needs a range beside it");
    if (parameter.value.empty()) throw InputError(key, "needs a value or a range");
    return;
  }
  if (!parameter.value.empty()) throw InputError(key, "has a value and a range; give it one");
  require_vector(range, 2, key + ".range", "end");
  if (range(0) > range(1) || !std::isfinite(range(1) - range(0))) {
    throw InputError(key + ".range",
                     fmt::format("is [{}, {}], but {}", range(0), range(1),
                                 range(0) > range(1) ? "the least value must come first"
                                                     : "its width must be below 1.8e308"));
  }
  if (parameter.rate) require_in_range(*parameter.rate, {Range::Kind::not_negative}, key + ".rate");
}

/// Logs and generated code tell states, measured parameters and inputs apart by name.
void check_measured_name(const std::string& name, const System& system) {
  const bool state = is_among(name, names_or_default(system.states, system.A.rows(), "x"));
  if (!state && !is_among(name, names_or_default(system.inputs, system.B.cols(), "u"))) return;
  throw InputError(parameter_key(name),
                   fmt::format("is measured, so its name must differ from that of the {} '{}'",
                               state ? "state" : "input", name));
}

unsigned ranges_used(const Formula& formula, const std::vector<unsigned>& uses) {
  unsigned used = 0;
  for (const Operation& operation : formula.operations) {
    if (operation.kind == Operation::Kind::parameter) used |= uses[operation.parameter];
  }
  return used;
}

/// Sorts definitions by depth-first search, so that each follows those that it uses.
class DefinitionOrder {
 public:
  DefinitionOrder(const std::vector<Formula>& formulas, const std::vector<std::string>& names)
      : formulas_(formulas), names_(names), done_(names.size(), false) {
    for (int place = 0; place < static_cast<int>(names.size()); ++place) visit(place);
  }

  const std::vector<int>& places() const { return order_; }

 private:
  void visit(int place) {
    if (done_[place]) return;
    const auto again = std::find(path_.begin(), path_.end(), place);
    if (again != path_.end()) {
      std::string circle;
      for (auto step = again; step != path_.end(); ++step) circle += names_[*step] + " -> ";
      throw InputError(parameter_key(names_[place]),
                       "is defined in a circle: " + circle + names_[place]);
    }
    path_.push_back(place);
    for (const Operation& operation : formulas_[place].operations) {
      if (operation.kind == Operation::Kind::parameter) visit(operation.parameter);
    }
    path_.pop_back();
    done_[place] = true;
    order_.push_back(place);
  }

  const std::vector<Formula>& formulas_;
  const std::vector<std::string>& names_;
  std::vector<bool> done_;
  std::vector<int> path_;
  std::vector<int> order_;
};

/// The parts of "constraints.REGION.MEMBER"; empty for any other key.
std::pair<std::string_view, std::string_view> region_and_member(std::string_view key) {
  constexpr std::string_view kSection = "constraints.";
  const std::size_t dot = key.rfind('.');
  if (!starts_with(key, kSection) || dot < kSection.size()) return {};
  return {key.substr(kSection.size(), dot - kSection.size()), key.substr(dot + 1)};
}

/// Null where there is none. `Whole` is Problem, with or without const.
template <class Whole>
auto* find_entry(Whole& problem, const Expression& expression) {
  using Pointer = decltype(problem.system.A.data());
  const int row = expression.row;
  const int column = expression.column;
  const auto within = [&](auto& numbers) -> Pointer {
    const bool inside = row >= 0 && row < numbers.rows() && column >= 0 && column < numbers.cols();
    return inside ? numbers.data() + row + column * numbers.rows() : nullptr;
  };
  const auto [name, member] = region_and_member(expression.key);
  const auto within_region = [&, member = member](auto& region) -> Pointer {
    if (member == "lower") return within(region.lower);
    if (member == "upper") return within(region.upper);
    if (member == "H") return within(region.H);
    if (member == "h") return within(region.h);
    const bool inside = row >= 0 && row < static_cast<int>(region.discs.size()) && column == 0;
    return member == "discs" && inside ? &region.discs[row].radius : nullptr;
  };
  auto& system = problem.system;
  auto& constraints = problem.constraints;
  if (expression.key == "system.A") return within(system.A);
  if (expression.key == "system.B") return within(system.B);
  if (expression.key == "system.offset") return within(system.offset);
  if (expression.key == "system.E") return within(system.E);
  if (expression.key == "system.C") return within(system.C);
  if (expression.key == "system.D") return within(system.D);
  if (name == "state") return within_region(constraints.state);
  if (name == "input") return within_region(constraints.input);
  if (name == "input_rate" && constraints.input_rate) return within_region(*constraints.input_rate);
  if (name == "output" && constraints.output) return within_region(*constraints.output);
  return Pointer{};
}

[[noreturn]] void fail_entry(const Expression& expression) {
  if (!may_vary(expression.key)) {
    throw InputError("expressions",
                     fmt::format("{} is no key that may vary; those are A, B, offset, E, C and D "
                                 "of system, and the numbers of the regions in constraints",
                                 in_quotes(expression.key)));
  }
  throw InputError(expression.key,
                   fmt::format("has no row {} and column {}, counted from 0, for the expression {}",
                               expression.row, expression.column, in_quotes(expression.text)));
}

Formula parse_keyed(const std::string& key, const std::string& text,
                    const std::vector<std::string>& names) {
  try {
    return parse_formula(text, names);
  } catch (const InputError& error) {
    throw InputError(key, error.what());
  }
}

}  // namespace

Parameters::Parameters(const Problem& problem) : count_(problem.parameters.size()) {
  const std::vector<Parameter>& parameters = problem.parameters;
  require_at_most(static_cast<Index>(count_), limits::kParameters, "parameters", "names");
  for (const Parameter& parameter : parameters) {
    check_parameter_name(parameter.name, names_);
    check_parameter_range(parameter);
    const auto place = static_cast<int>(names_.size());
    names_.push_back(parameter.name);
    if (parameter.range.size() == 0) continue;
    if (parameter.measured) check_measured_name(parameter.name, problem.system);
    ranged_.insert(parameter.measured ? ranged_.begin() + measured_++ : ranged_.end(),
                   {parameter.name, parameter.range(0), parameter.range(1), parameter.rate, place});
  }
  require_at_most(static_cast<Index>(ranged_.size()), limits::kRangedParameters, "parameters",
                  "with a range");
  require_at_most(measured_, limits::kMeasuredParameters, "parameters", "that are measured");
  define(parameters);
  add_entries(problem);
}

void Parameters::define(const std::vector<Parameter>& parameters) {
  std::vector<Formula> formulas(count_);
  for (std::size_t k = 0; k < count_; ++k) {
    if (parameters[k].range.size() > 0) continue;
    formulas[k] = parse_keyed(parameter_key(names_[k]), parameters[k].value, names_);
  }
  constants_.assign(count_, 0);
  uses_.assign(count_, 0);
  for (std::size_t k = 0; k < ranged_.size(); ++k) uses_[ranged_[k].place] = 1U << k;
  const DefinitionOrder order(formulas, names_);
  for (const int place : order.places()) {
    if (parameters[place].range.size() > 0) continue;
    uses_[place] = ranges_used(formulas[place], uses_);
    definitions_.push_back({parameter_key(names_[place]), formulas[place], place});
    if (uses_[place] == 0) constants_[place] = keyed_value(definitions_.back(), constants_);
  }
}

void Parameters::add_entries(const Problem& problem) {
  require_at_most(static_cast<Index>(problem.expressions.size()), limits::kExpressions,
                  "parameters", "entries that depend on them");
  std::set<const double*> places;
  for (const Expression& expression : problem.expressions) {
    const double* place = find_entry(problem, expression);
    if (place == nullptr) fail_entry(expression);
    if (!places.insert(place).second) {
      throw InputError(expression.key,
                       fmt::format("has two expressions for row {} and column {}, counted from 0",
                                   expression.row, expression.column));
    }
    entries_.push_back({expression.key, parse_keyed(expression.key, expression.text, names_)});
    if (!varies(entries_.size() - 1)) keyed_value(entries_.back(), constants_);
  }
}

std::vector<std::string> Parameters::names(Index first, Index count) const {
  std::vector<std::string> result;
  for (Index k = first; k < first + count; ++k) result.push_back(ranged_[k].name);
  return result;
}

Vector Parameters::lower() const {
  Vector point(ranged_.size());
  for (Index k = 0; k < point.size(); ++k) point(k) = ranged_[k].lower;
  return point;
}

Vector Parameters::upper() const {
  Vector point(ranged_.size());
  for (Index k = 0; k < point.size(); ++k) point(k) = ranged_[k].upper;
  return point;
}

const RangedParameter* Parameters::varies_with(const Formula& formula) const {
  const unsigned used = ranges_used(formula, uses_);
  for (std::size_t k = 0; k < ranged_.size(); ++k) {
    if ((used >> k & 1U) != 0) return &ranged_[k];
  }
  return nullptr;
}

bool Parameters::varies(std::size_t expression) const {
  return varies_with(entries_[expression].formula) != nullptr;
}

double Parameters::value_of(const Formula& formula, const std::vector<double>& values) const {
  try {
    return internal::evaluate(formula, values, PointArithmetic{});
  } catch (const InputError& error) {
    const unsigned used = ranges_used(formula, uses_);
    std::vector<std::string> causes;
    for (std::size_t k = 0; k < ranged_.size(); ++k) {
      if ((used >> k & 1U) == 0) continue;
      const RangedParameter& one = ranged_[k];
      causes.push_back(fmt::format("{} = {} in its range [{}, {}]", one.name,
                                   values[one.place] + 0.0, one.lower, one.upper));
    }
    if (causes.empty()) throw;
    throw InputError(fmt::format("{}, with {}", error.what(), join(causes, " and ")));
  }
}

double Parameters::keyed_value(const Keyed& one, const std::vector<double>& values) const {
  try {
    return value_of(one.formula, values);
  } catch (const InputError& error) {
    throw InputError(one.key, error.what());
  }
}

std::vector<double> Parameters::values_at(const Vector& point) const {
  require_length(point, static_cast<Index>(ranged_.size()), "parameters", "that has a range");
  std::vector<double> values = constants_;
  for (Index k = 0; k < point.size(); ++k) values[ranged_[k].place] = point(k);
  for (const Keyed& definition : definitions_) {
    if (uses_[definition.place] != 0) values[definition.place] = keyed_value(definition, values);
  }
  return values;
}

void Parameters::apply(const Vector& point, Problem& problem) const {
  const std::vector<double> values = values_at(point);
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    entry_of(problem, problem.expressions.at(k)) = keyed_value(entries_[k], values);
  }
}

bool has_ranges(const Problem& problem) {
  return std::any_of(problem.parameters.begin(), problem.parameters.end(),
                     [](const Parameter& parameter) { return parameter.range.size() > 0; });
}

bool may_vary(std::string_view key) {
  using Words = std::initializer_list<std::string_view>;
  const auto [region, member] = region_and_member(key);
  return is_among(key, Words{"system.A", "system.B", "system.offset", "system.E", "system.C",
                             "system.D"}) ||
         (is_among(region, Words{"state", "input", "input_rate", "output"}) &&
          is_among(member, Words{"lower", "upper", "H", "h", "discs"}));
}

double& entry_of(Problem& problem, const Expression& expression) {
  double* place = find_entry(problem, expression);
  if (place == nullptr) fail_entry(expression);
  return *place;
}

Problem problem_at(const Problem& problem, const Vector& point) {
  const Parameters parameters(problem);
  Problem plain = problem;
  parameters.apply(point, plain);
  plain.parameters.clear();
  plain.expressions.clear();
  plain.simulation.parameters.clear();
  const Index states = plain.system.A.rows();
  if (plain.simulation.x0.size() == states + parameters.measured())
    plain.simulation.x0.conservativeResize(states);
  return plain;
}

Problem with_middle_values(Problem problem) {
  const Parameters parameters(problem);
  parameters.apply(parameters.middle(), problem);
  std::vector<Expression> varying;
  for (std::size_t k = 0; k < problem.expressions.size(); ++k) {
    if (parameters.varies(k)) varying.push_back(std::move(problem.expressions[k]));
  }
  problem.expressions = std::move(varying);
  if (!has_ranges(problem)) problem.parameters.clear();
  return problem;
}

}  // namespace setcbf::internal
