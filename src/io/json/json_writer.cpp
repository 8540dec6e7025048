#include "io/json/json_writer.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "io/text/number.hpp"
#include "io/text/text.hpp"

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

void JsonWriter::text(std::string_view content) {
  separate();
  out_ += '"';
  for (const char c : to_utf8(content)) {
    if (static_cast<unsigned char>(c) < 0x20) {
      out_ += fmt::format("\\u{:04x}", static_cast<int>(c));
    } else {
      if (c == '"' || c == '\\') out_ += '\\';
      out_ += c;
    }
  }
  out_ += '"';
}

void JsonWriter::value(double content) {
  if (!std::isfinite(content))
    return style_ == Style::archive ? text(format_number(content)) : null();
  separate();
  append_number(out_, content);
  // Parsers read -0 as an integer, which has no sign.
  if (content == 0 && std::signbit(content)) out_ += ".0";
}

void JsonWriter::value(const RoundedNumber& content) {
  if (!std::isfinite(content.value)) return value(content.value);
  literal(fmt::format("{:.{}g}", content.value, content.digits));
}

void JsonWriter::value(const JsonText& content) {
  literal(replace_all(content.text, "\n", '\n' + std::string(levels_.size(), ' ')));
}

void JsonWriter::literal(std::string_view content) {
  separate();
  out_ += content;
}

}  // namespace setcbf::internal
