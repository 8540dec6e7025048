#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace setcbf::internal {

/// Parsed JSON, in which a list of numbers takes eight bytes for each.
struct JsonValue {
  struct Member;
  using Numbers = std::vector<double>;  ///< Also the empty list.
  using List = std::vector<JsonValue>;
  using Object = std::vector<Member>;

  std::variant<std::monostate, bool, double, std::uint64_t, std::string, Numbers, List, Object>
      data;

  template <class T>
  const T* as() const {
    return std::get_if<T>(&data);
  }

  /// Null when this is no object, or lacks the key.
  const JsonValue* find(std::string_view key) const;
};

struct JsonValue::Member {
  std::string key;
  JsonValue value;
};

/// Throws InputError for bad syntax, a duplicate key, or a document past the stated limits.
JsonValue parse_json(std::string_view text);

}  // namespace setcbf::internal
