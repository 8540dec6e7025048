#include "io/json_text.hpp"

#include <cmath>

#include "io/json_writer.hpp"
#include "io/number.hpp"
#include "io/text.hpp"

namespace setcbf::internal {

std::string json_string(std::string_view text) {
  JsonWriter json;
  json.text(text);
  return std::string(trim(json.finish()));
}

std::string json_number(double value) {
  return std::isfinite(value) ? format_number(value) : "null";
}

std::string json_numbers(const std::vector<double>& values) {
  std::vector<std::string> items;
  items.reserve(values.size());
  for (const double value : values) items.push_back(json_number(value));
  return json_list(items);
}

std::string json_list(const std::vector<std::string>& items) {
  return "[" + join(items, ",") + "]";
}

std::string json_object(const JsonMembers& members) {
  JsonWriter json;
  json.open('{');
  for (const auto& [key, value] : members) {
    json.key(key);
    json.literal(replace_all(trim(value), "\n", "\n "));
  }
  json.close();
  return std::string(trim(json.finish()));
}

}  // namespace setcbf::internal
