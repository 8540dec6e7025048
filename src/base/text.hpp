// Small operations on UTF-8 text. None depends on the locale.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace setcbf::internal {

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

inline bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

inline bool ends_with(std::string_view text, std::string_view end) {
  return text.size() >= end.size() && text.substr(text.size() - end.size()) == end;
}

/// Without the white space at both ends, no-break and zero-width spaces included.
std::string_view trim(std::string_view text);

/// Changes the ASCII letters only.
std::string lowercase(std::string_view text);

std::string replace_all(std::string_view text, std::string_view from, std::string_view to);

std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");

/// The length of the well-formed sequence at the start of a text that is not empty, or 0.
std::size_t sequence_length(std::string_view text);

/// Users' text for a message: cut to `length` bytes, with control characters spelt out.
std::string printable(std::string_view text, std::size_t length = 60);

/// The same in single quotes.
std::string in_quotes(std::string_view text);

/// The candidate that `word` is most likely a misspelling of; empty when none is close.
std::string nearest_word(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace setcbf::internal
