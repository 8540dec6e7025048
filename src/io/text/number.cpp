#include "io/text/number.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "io/text/text.hpp"

namespace setcbf::internal {
namespace {

constexpr double kUnbounded = std::numeric_limits<double>::infinity();

/// For unsigned digits that no double holds: whether they are too large, rather than too small.
bool overflows(std::string_view digits) {
  const std::size_t mark = std::min(digits.find('e'), digits.size());
  const std::string_view mantissa = digits.substr(0, mark);
  const auto point = static_cast<double>(std::min(mantissa.find('.'), mantissa.size()));
  const auto leading = static_cast<double>(mantissa.find_first_of("123456789"));
  double exponent = 0;
  for (const char c : digits.substr(mark)) {
    if (is_digit(c)) exponent = 10 * exponent + (c - '0');
  }
  if (digits.find('-') != std::string_view::npos) exponent = -exponent;
  return point - leading + exponent > 0;
}

std::optional<double> parse_magnitude(std::string text) {
  for (const char* word : {"inf", ".inf", "infinity", "1.#inf", "\xE2\x88\x9E"}) {
    if (text == word) return kUnbounded;
  }
  for (const char* word : {"nan", ".nan", "nan(ind)", "1.#ind", "1.#qnan"}) {
    if (text == word) return std::numeric_limits<double>::quiet_NaN();
  }
  if (text.empty() || !(is_digit(text[0]) || text[0] == '.')) return std::nullopt;
  std::replace(text.begin(), text.end(), 'd', 'e');
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (end != text.data() + text.size()) return std::nullopt;
  if (error == std::errc::result_out_of_range) return overflows(text) ? kUnbounded : 0.0;
  return value;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (text.empty()) return std::nullopt;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size() && !std::isnan(value)) return value;

  const std::string plain = replace_all(lowercase(text), "\xE2\x88\x92", "-");
  const bool negative = plain[0] == '-';
  const auto magnitude = parse_magnitude(plain.substr(negative || plain[0] == '+' ? 1 : 0));
  if (!magnitude) return std::nullopt;
  return negative ? -*magnitude : *magnitude;
}

void append_number(std::string& out, double value) {
  if (std::isnan(value)) {
    out += "nan";
    return;
  }
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr;
  out.append(digits.data(), end - digits.data());
}

std::string format_number(double value) {
  std::string text;
  append_number(text, value);
  return text;
}

}  // namespace setcbf::internal
