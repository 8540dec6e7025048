#include "base/text.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace setcbf::internal {
namespace {

constexpr std::array<std::string_view, 5> kWideSpaces = {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B",
                                                         "\xE3\x80\x80", "\xEF\xBB\xBF"};

bool is_plain_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1A';  // DOS ends files with 1A
}

template <class Touches>
std::size_t space_length(std::string_view text, char edge, Touches touches) {
  if (is_plain_space(edge)) return 1;
  if (static_cast<unsigned char>(edge) < 0x80) return 0;
  for (const std::string_view space : kWideSpaces) {
    if (touches(text, space)) return space.size();
  }
  return 0;
}

/// Edits that turn one word into the other, where a swap of neighbours counts as one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> last = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    const std::vector<std::size_t> before_last = last;
    last = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before_last[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = space_length(text, text.front(), starts_with);
    if (length == 0) break;
    text.remove_prefix(length);
  }
  while (!text.empty()) {
    const std::size_t length = space_length(text, text.back(), ends_with);
    if (length == 0) break;
    text.remove_suffix(length);
  }
  return text;
}

std::string lowercase(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (auto at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string result;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) result += separator;
    result += words[i];
  }
  return result;
}

std::size_t sequence_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    const auto next = static_cast<unsigned char>(text[i]);
    if ((next & 0xC0U) != 0x80) return 0;
    code = code << 6U | (next & 0x3FU);
  }
  const char32_t least = length == 4 ? 0x10000 : length == 3 ? 0x800 : 0x80;
  return code >= least && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? length : 0;
}

std::string printable(std::string_view text, std::size_t length) {
  std::string result;
  while (!text.empty() && result.size() < length) {
    const auto byte = static_cast<unsigned char>(text[0]);
    const std::size_t size = sequence_length(text);
    if (size == 0 || byte < 0x20 || byte == 0x7F) {
      constexpr std::string_view kHex = "0123456789ABCDEF";
      result += {'\\', 'x', kHex[byte / 16], kHex[byte % 16]};
    } else {
      result += text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return text.empty() ? result : result + "...";
}

std::string in_quotes(std::string_view text) {
  return "'" + printable(text) + "'";
}

std::string nearest_word(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t kLongest = 64;
  const std::string wanted = lowercase(word.substr(0, kLongest));
  std::string best;
  std::size_t least = kLongest;
  for (const std::string& candidate : candidates) {
    const std::string known = lowercase(candidate.substr(0, kLongest));
    const std::size_t shorter = std::min(wanted.size(), known.size());
    std::size_t distance = edit_distance(wanted, known);
    if (shorter >= 3 && (starts_with(wanted, known) || starts_with(known, wanted))) {
      distance = std::min<std::size_t>(distance, 2);
    }
    if (distance < least && 2 * distance <= std::max(wanted.size(), known.size())) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

}  // namespace setcbf::internal
