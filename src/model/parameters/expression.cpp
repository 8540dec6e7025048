#include "model/parameters/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <utility>

#include "base/limits.hpp"
#include "base/text.hpp"

namespace setcbf::internal {
namespace {

constexpr std::array<std::pair<std::string_view, Operation::Kind>, 5> kFunctions = {{
    {"sqrt", Operation::Kind::sqrt},
    {"exp", Operation::Kind::exp},
    {"sin", Operation::Kind::sin},
    {"cos", Operation::Kind::cos},
    {"tan", Operation::Kind::tan},
}};

std::optional<Operation::Kind> function_named(std::string_view name) {
  for (const auto& [known, kind] : kFunctions) {
    if (name == known) return kind;
  }
  return std::nullopt;
}

bool is_name_character(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || is_digit(c);
}

/// Recursive descent over
///     sum     = product {("+" | "-") product}
///     product = factor {("*" | "/") factor}
///     factor  = ("+" | "-") factor | atom [("^" | "**") factor]
///     atom    = number | name | [function] "(" sum ")"
class FormulaParser {
 public:
  FormulaParser(std::string_view text, const std::vector<std::string>& names)
      : formula_{std::string(text), {}}, text_(text), names_(names) {
    advance(0);
  }

  Formula parse() {
    sum();
    if (!rest().empty()) fail_after_value();
    return std::move(formula_);
  }

 private:
  using Kind = Operation::Kind;

  std::string_view rest() const { return text_.substr(at_); }

  /// Over so many bytes and the space after them.
  void advance(std::size_t bytes) {
    const std::string_view after = trim(text_.substr(at_ + bytes));
    at_ = static_cast<int>(after.empty() ? text_.size() : after.data() - text_.data());
  }

  bool take(std::string_view token) {
    if (!starts_with(rest(), token)) return false;
    advance(token.size());
    return true;
  }

  bool take_minus() { return take("-") || take("\xE2\x88\x92"); }

  void emit(Kind kind, int position, double number = 0, int parameter = 0) {
    formula_.operations.push_back({kind, number, parameter, position});
  }

  [[noreturn]] void fail(int position, const std::string& rule) const {
    fail_at(formula_.text, position, rule);
  }

  std::string next_character() const {
    return in_quotes(rest().substr(0, std::max<std::size_t>(sequence_length(rest()), 1)));
  }

  [[noreturn]] void fail_after_value() const {
    const char next = rest()[0];
    if (next == ')') fail(at_, "this bracket closes none");
    if (next == ',') fail(at_, "a comma has no meaning here; numbers have a decimal point");
    if (is_name_character(next) || next == '(') fail(at_, "an operator such as * is missing");
    fail(at_, next_character() + " is no operator; those are + - * / ^");
  }

  void sum() {
    product();
    for (int position = at_;; position = at_) {
      const bool plus = take("+");
      if (!plus && !take_minus()) return;
      product();
      emit(plus ? Kind::add : Kind::subtract, position);
    }
  }

  void product() {
    factor();
    for (int position = at_;; position = at_) {
      const bool times = take("*");
      if (!times && !take("/")) return;
      factor();
      emit(times ? Kind::multiply : Kind::divide, position);
    }
  }

  void factor() {
    if (depth_++ > limits::kExpressionDepth) {
      fail(at_, fmt::format("nested deeper than the limit of {}", limits::kExpressionDepth));
    }
    const int start = at_;
    if (take("+")) {
      factor();
    } else if (take_minus()) {
      factor();
      emit(Kind::negate, start);
    } else {
      atom();
      const int position = at_;
      if (take("^") || take("**")) {
        factor();
        emit(Kind::power, position);
      }
    }
    --depth_;
  }

  void atom() {
    if (rest().empty()) fail(at_, "a number, a name or a bracket is missing");
    const char next = rest()[0];
    if (next == '(') return brackets();
    if (is_digit(next) || (next == '.' && rest().size() > 1 && is_digit(rest()[1])))
      return number();
    if (is_name_character(next)) return name();
    fail(at_, "a number, a name or a bracket must come here, not " + next_character());
  }

  void brackets() {
    const int start = at_;
    advance(1);
    sum();
    if (rest().empty()) fail(start, "this bracket is never closed");
    if (!take(")")) fail_after_value();
  }

  void number() {
    double value = 0;
    const std::string_view digits = rest();
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (error != std::errc()) fail(at_, "the number is beyond the range of a double");
    emit(Kind::number, at_, value);
    advance(end - digits.data());
  }

  void name() {
    const int start = at_;
    const std::string_view from = rest();
    const std::string_view word = from.substr(
        0, std::find_if_not(from.begin(), from.end(), is_name_character) - from.begin());
    advance(word.size());
    const bool called = starts_with(rest(), "(");
    if (const auto function = function_named(word)) {
      if (!called) fail(start, fmt::format("{0} needs brackets, as in {0}(2)", word));
      brackets();
      return emit(*function, start);
    }
    if (word == "pi") return emit(Kind::number, start, M_PI);
    const auto found = std::find(names_.begin(), names_.end(), word);
    if (found == names_.end()) fail_unknown(start, word, called);
    emit(Kind::parameter, start, 0, static_cast<int>(found - names_.begin()));
  }

  [[noreturn]] void fail_unknown(int position, std::string_view word, bool called) const {
    std::vector<std::string> known;
    if (called) {
      for (const auto& function : kFunctions) known.emplace_back(function.first);
    } else {
      known = names_;
      known.emplace_back("pi");
    }
    const std::string near = nearest_word(word, known);
    const std::string hint = !near.empty() ? fmt::format("did you mean '{}'?", near)
                             : called      ? "the functions are " + join(known)
                             : names_.empty()
                                 ? "names are defined under parameters"
                                 : "the parameters are " + printable(join(names_), 200);
    fail(position,
         fmt::format("unknown {} {}; {}", called ? "function" : "name", in_quotes(word), hint));
  }

  Formula formula_;
  std::string_view text_;
  const std::vector<std::string>& names_;
  int at_ = 0;
  int depth_ = 0;
};

double finite_result(double value) {
  if (!std::isfinite(value)) throw DomainError{"overflows, past 1.8e308"};
  return value;
}

}  // namespace

Formula parse_formula(std::string_view text, const std::vector<std::string>& names) {
  if (text.size() > limits::kExpressionLength) {
    throw InputError(fmt::format("the expression {} has {} bytes, but the limit is {}",
                                 in_quotes(text), text.size(), limits::kExpressionLength));
  }
  return FormulaParser(text, names).parse();
}

bool is_identifier(std::string_view text) {
  return !text.empty() && !is_digit(text[0]) &&
         std::all_of(text.begin(), text.end(), is_name_character);
}

bool is_built_in(std::string_view name) {
  return name == "pi" || function_named(name).has_value();
}

void fail_at(const std::string& text, int position, const std::string& rule) {
  const std::string_view before = std::string_view(text).substr(0, position);
  const auto characters = std::count_if(before.begin(), before.end(), [](char c) {
    return (static_cast<unsigned char>(c) & 0xC0U) != 0x80;
  });
  const std::string place =
      before.size() < text.size() ? fmt::format("character {}", characters + 1) : "the end";
  throw InputError(
      fmt::format("at {} of '{}': {}", place, printable(text, limits::kExpressionLength), rule));
}

double PointArithmetic::unary(Operation::Kind kind, double a) {
  switch (kind) {
    case Operation::Kind::sqrt:
      if (a < 0) throw DomainError{"takes the root of a negative number"};
      return std::sqrt(a);
    case Operation::Kind::exp:
      return finite_result(std::exp(a));
    case Operation::Kind::sin:
      return finite_result(std::sin(a));
    case Operation::Kind::cos:
      return finite_result(std::cos(a));
    case Operation::Kind::tan:
      return finite_result(std::tan(a));
    default:
      return -a;
  }
}

double PointArithmetic::binary(Operation::Kind kind, double a, double b) {
  switch (kind) {
    case Operation::Kind::add:
      return finite_result(a + b);
    case Operation::Kind::subtract:
      return finite_result(a - b);
    case Operation::Kind::multiply:
      return finite_result(a * b);
    case Operation::Kind::divide:
      if (b == 0) throw DomainError{"divides by 0"};
      return finite_result(a / b);
    default:
      if (a == 0 && b < 0) throw DomainError{"raises 0 to a negative power, which divides by 0"};
      if (a < 0 && b != std::floor(b))
        throw DomainError{"raises a negative number to a power that is not whole"};
      return finite_result(std::pow(a, b));
  }
}

}  // namespace setcbf::internal
