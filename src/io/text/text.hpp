// The encoding of text that comes from files.
#pragma once

#include <string>
#include <string_view>

#include "base/text.hpp"

namespace setcbf::internal {

bool is_utf8(std::string_view text);

void append_utf8(std::string& out, char32_t code);

/// The text itself when it is UTF-8. Otherwise its stray bytes, or all of it where those are the
/// majority, are taken for Windows-1252.
std::string to_utf8(std::string_view text);

}  // namespace setcbf::internal
