#include "io/text/text.hpp"

#include <algorithm>
#include <array>

namespace setcbf::internal {
namespace {

bool is_mostly_utf8(std::string_view text) {
  std::ptrdiff_t balance = 0;
  while (!text.empty()) {
    const std::size_t length = sequence_length(text);
    if (length != 1) balance += length > 1 ? 1 : -1;
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return balance >= 0;
}

}  // namespace

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = sequence_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

void append_utf8(std::string& out, char32_t code) {
  if (code < 0x80) {
    out += static_cast<char>(code);
    return;
  }
  const unsigned tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out += static_cast<char>((0xFF80U >> tail) | (code >> (6 * tail)));
  for (unsigned i = tail; i-- > 0;) out += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

std::string to_utf8(std::string_view text) {
  if (is_utf8(text)) return std::string(text);
  // Bytes 80 to 9F; the others equal their code points.
  constexpr std::array<char16_t, 32> kWindows1252 = {
      0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
      0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
  const bool mixed = is_mostly_utf8(text);
  std::string result;
  while (!text.empty()) {
    const auto byte = static_cast<unsigned char>(text[0]);
    const std::size_t length = mixed ? sequence_length(text) : 0;
    if (length > 0) {
      result += text.substr(0, length);
    } else {
      append_utf8(result, byte >= 0x80 && byte < 0xA0 ? kWindows1252[byte - 0x80] : byte);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

}  // namespace setcbf::internal
