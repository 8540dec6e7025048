// JSON put together from texts that are JSON already.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace setcbf::internal {

using JsonMembers = std::vector<std::pair<std::string, std::string>>;

std::string json_string(std::string_view text);

/// Exact; null when it is not finite.
std::string json_number(double value);

std::string json_numbers(const std::vector<double>& values);
std::string json_list(const std::vector<std::string>& items);
std::string json_object(const JsonMembers& members);

}  // namespace setcbf::internal
