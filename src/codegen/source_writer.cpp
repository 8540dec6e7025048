#include "codegen/source_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/text/text.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

constexpr std::size_t kSourceWidth = 100;

std::string table_text(std::string_view type, std::string_view table,
                       std::vector<std::string> entries) {
  if (entries.empty()) entries.emplace_back("0");
  std::string text = fmt::format("static const {} {}[{}] = {{\n", type, table, entries.size());
  std::string line = "   ";
  for (const std::string& entry : entries) {
    if (line.size() + entry.size() + 2 > kSourceWidth) {
      text += line + '\n';
      line = "   ";
    }
    line += ' ' + entry + ',';
  }
  return text + line + "\n};\n";
}

}  // namespace

std::string SourceWriter::real(double value) const {
  if (std::isnan(value)) return fmt::format("({}_real)NAN", name_);
  if (std::isinf(value)) return fmt::format("{}({}_real)INFINITY", value < 0 ? "-" : "", name_);
  if (single_ && std::abs(value) > std::numeric_limits<float>::max()) {
    throw Refusal(
        fmt::format("The filter needs the constant {:.3g}, which is beyond the range of "
                    "float. Use other units, or --precision double.",
                    value));
  }
  // Many processors flush subnormal numbers to zero, so none is written.
  const double least =
      single_ ? std::numeric_limits<float>::min() : std::numeric_limits<double>::min();
  if (std::abs(value) < least) value = 0;
  std::string text =
      single_ ? fmt::format("{}", static_cast<float>(value)) : fmt::format("{}", value);
  if (text.find_first_of(".e") == std::string::npos) text += ".0";
  return single_ ? text + 'f' : text;
}

std::string SourceWriter::reals(std::string_view table, const Matrix& values) {
  std::vector<std::string> entries;
  for (Index i = 0; i < values.size(); ++i) entries.push_back(real(values(i)));
  table_bytes_ += entries.size() * real_bytes();
  return table_text(name_ + "_real", table, std::move(entries));
}

std::string SourceWriter::integers(std::string_view table, const std::vector<int>& values,
                                   std::string_view type, std::size_t entry_bytes) {
  std::vector<std::string> entries(values.size());
  std::transform(values.begin(), values.end(), entries.begin(),
                 [](int value) { return std::to_string(value); });
  table_bytes_ += entries.size() * entry_bytes;
  return table_text(type, table, std::move(entries));
}

std::string SourceWriter::alpha(double power) const {
  if (power == 1) return "barrier";
  return fmt::format("copysign@f@(pow@f@(fabs@f@(barrier), {}), barrier)", real(power));
}

std::string SourceWriter::fill(std::string_view text) const {
  const std::string backend = name_ + (wrapped_ ? "_inner" : "");
  const std::string named =
      replace_all(replace_all(text, "@INIT@", backend + "_init"), "@STEP@", backend + "_step");
  return replace_all(replace_all(named, "@NAME@", name_), "@f@", single_ ? "f" : "");
}

std::string comment_lines(std::string_view text) {
  std::string lines;
  std::string line;
  const auto finish = [&] {
    lines += line.empty() ? " *\n" : " * " + line + '\n';
    line.clear();
  };
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const char last = line.empty() ? ' ' : line.back();
    const bool joins =
        (c == '/' && last == '*') || (c == '*' && last == '/') || (c == '?' && last == '?');
    if (c == '\n') {
      finish();
    } else if (byte < 32 || byte > 126 || c == '\\' || c == '@' || joins) {
      line += fmt::format("%{:02X}", byte);
    } else {
      line += c;
    }
  }
  if (!line.empty()) finish();
  return lines;
}

}  // namespace setcbf::internal
