// Reads any struct that lists its members in `fields` from JSON (docs/filter-file.md).
#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include "base/types.hpp"
#include "io/json/fields.hpp"
#include "io/json/json_value.hpp"
#include "model/problem_words.hpp"

namespace setcbf::internal {

/// An optional, a list or a matrix that is absent reads as empty, and a member that `fields` calls
/// optional keeps its value. Any other is required, and an unknown one is refused. Failures are
/// InputErrors that name the member.
class ArchiveReader {
 public:
  /// `known` lists the keys of the object that the caller reads itself.
  template <class T>
  void members(const JsonValue& json, T& value, std::vector<std::string> known = {}) {
    if (json.as<JsonValue::Object>() == nullptr) fail("must be an object");
    Fields<T>::fields(
        value, [&](const char* name, auto& /*member*/, Presence /*presence*/ = Presence::required) {
          known.emplace_back(name);
        });
    refuse_others(json, known);
    Fields<T>::fields(value,
                      [&](const char* name, auto& member, Presence presence = Presence::required) {
                        path_.emplace_back(name);
                        if (const JsonValue* found = json.find(name)) {
                          this->read(*found, member);
                        } else if (presence == Presence::required) {
                          this->absent(member);
                        }
                        path_.pop_back();
                      });
  }

 private:
  [[noreturn]] void fail(const std::string& rule) const;
  void refuse_others(const JsonValue& json, const std::vector<std::string>& known) const;
  /// The position of a string among these words.
  std::size_t word(const JsonValue* json, const std::vector<std::string>& words) const;
  std::size_t length(const JsonValue& json) const;
  int whole(double value) const;

  template <class T>
  void absent(T& /*value*/) {
    fail("is missing");
  }
  template <class T>
  void absent(std::optional<T>& value) {
    value.reset();
  }
  template <class T>
  void absent(std::vector<T>& value) {
    value.clear();
  }
  template <class T, int Columns>
  void absent(Eigen::Matrix<T, Eigen::Dynamic, Columns>& value) {
    value = {};
  }

  void read(const JsonValue& json, bool& value);
  void read(const JsonValue& json, int& value);
  void read(const JsonValue& json, std::uint64_t& value);
  void read(const JsonValue& json, double& value);
  void read(const JsonValue& json, std::string& value);
  void read(const JsonValue& json, std::vector<double>& values);
  void read(const JsonValue& json, std::vector<int>& values);
  void read(const JsonValue& json, Vector& values);
  void read(const JsonValue& json, Matrix& values);
  void read(const JsonValue& json, IndexMatrix& values);

  template <class T>
  void read(const JsonValue& json, T& value) {
    if constexpr (std::is_enum_v<T>) {
      value = static_cast<T>(word(&json, words_for(value)));
    } else {
      members(json, value);
    }
  }

  template <class T>
  void read(const JsonValue& json, std::optional<T>& value) {
    value.reset();
    if (json.as<std::monostate>() == nullptr) read(json, *(value = T{}));
  }

  template <class T>
  void read(const JsonValue& json, std::vector<T>& values) {
    values.clear();
    if (length(json) == 0) return;
    const auto* items = json.as<JsonValue::List>();
    if (items == nullptr) fail("must not be a list of numbers");
    for (const JsonValue& item : *items) {
      path_.push_back(std::to_string(values.size()));
      read(item, values.emplace_back());
      path_.pop_back();
    }
  }

  template <class... Kinds>
  void read(const JsonValue& json, std::variant<Kinds...>& value) {
    path_.emplace_back("kind");
    const std::size_t kind = word(json.find("kind"), {Kinds::kKind...});
    path_.pop_back();
    std::size_t index = 0;
    ((index++ == kind ? members(json, std::get<Kinds>(value = Kinds{}), {"kind"}) : void()), ...);
  }

  std::vector<std::string> path_;
};

}  // namespace setcbf::internal
