// Generated code is the runtime's own source.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace setcbf::internal {

/// The text of a header such as "runtime/step.hpp". cmake/EmbedRuntime.cmake defines it.
std::string_view runtime_source(std::string_view header);

/// These headers as one text, each once and after those that it includes.
std::string runtime_text(const std::vector<std::string>& headers);

}  // namespace setcbf::internal
