#include "codegen/runtime_text.hpp"

#include <algorithm>
#include <set>

#include "io/text/text.hpp"

namespace setcbf::internal {
namespace {

void append_runtime(const std::string& header, std::set<std::string>& seen, std::string& text) {
  if (!seen.insert(header).second) return;
  constexpr std::string_view kInclude = "#include \"";
  std::string own;
  for (std::string_view rest = runtime_source(header); !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    if (starts_with(line, kInclude)) {
      const std::string_view quoted = line.substr(kInclude.size());
      append_runtime(std::string(quoted.substr(0, quoted.find('"'))), seen, text);
    } else if (line != "#pragma once") {
      own.append(line).push_back('\n');
    }
  }
  text += own + '\n';
}

}  // namespace

std::string runtime_text(const std::vector<std::string>& headers) {
  std::set<std::string> seen;
  std::string text;
  for (const std::string& header : headers) append_runtime(header, seen, text);
  return text;
}

}  // namespace setcbf::internal
