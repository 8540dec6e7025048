#include "io/json_writer.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "io/number.hpp"
#include "io/text.hpp"

namespace setcbf::internal {

void JsonWriter::new_line() {
  (out_ += '\n').append(levels_.size(), ' ');
}

void JsonWriter::separate() {
  if (std::exchange(after_key_, false) || levels_.empty()) return;
  if (!std::exchange(levels_.back().empty, false)) out_ += ',';
  if (!levels_.back().one_line) new_line();
}

void JsonWriter::open(char bracket, bool one_line) {
  separate();
  out_ += bracket;
  levels_.push_back({bracket == '{' ? '}' : ']', one_line, true});
}

void JsonWriter::close() {
  const Level level = levels_.back();
  levels_.pop_back();
  if (!level.one_line && !level.empty) new_line();
  out_ += level.closer;
}

void JsonWriter::key(std::string_view name) {
  text(name);
  out_ += ": ";
  after_key_ = true;
}

void JsonWriter::text(std::string_view value) {
  separate();
  out_ += '"';
  for (const char c : to_utf8(value)) {
    if (static_cast<unsigned char>(c) < 0x20) {
      out_ += fmt::format("\\u{:04x}", static_cast<int>(c));
    } else {
      if (c == '"' || c == '\\') out_ += '\\';
      out_ += c;
    }
  }
  out_ += '"';
}

void JsonWriter::number(double value) {
  if (!std::isfinite(value)) return text(format_number(value));
  separate();
  append_number(out_, value);
  // Parsers read -0 as an integer, which has no sign.
  if (value == 0 && std::signbit(value)) out_ += ".0";
}

void JsonWriter::literal(std::string_view value) {
  separate();
  out_ += value;
}

}  // namespace setcbf::internal
