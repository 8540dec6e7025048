// Writes any struct that lists its members in `fields` as JSON (docs/filter-file.md).
#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include "base/types.hpp"
#include "io/json_writer.hpp"
#include "io/problem_fields.hpp"
#include "io/problem_words.hpp"

namespace setcbf::internal {

/// A member that is empty is left out.
class ArchiveWriter {
 public:
  explicit ArchiveWriter(JsonWriter& json) : json_(json) {}

  template <class T>
  void members(const T& value) {
    Fields<T>::fields(value, [this](const char* name, const auto& member) {
      if (is_empty(member)) return;
      json_.key(name);
      this->write(member);
    });
  }

 private:
  template <class T>
  static bool is_empty(const T& /*value*/) {
    return false;
  }
  template <class T>
  static bool is_empty(const std::optional<T>& value) {
    return !value;
  }
  template <class T>
  static bool is_empty(const std::vector<T>& value) {
    return value.empty();
  }
  template <class T, int Columns>
  static bool is_empty(const Eigen::Matrix<T, Eigen::Dynamic, Columns>& value) {
    return value.rows() == 0 && (Columns == 1 || value.cols() == 0);
  }

  void write(bool value) { json_.literal(value ? "true" : "false"); }
  void write(double value) { json_.number(value); }
  void write(const std::string& value) { json_.text(value); }

  template <class T>
  void write(const T& value) {
    if constexpr (std::is_enum_v<T>) {
      json_.text(words_for(value).at(static_cast<std::size_t>(value)));
    } else if constexpr (std::is_integral_v<T>) {
      json_.literal(std::to_string(value));
    } else {
      json_.open('{');
      members(value);
      json_.close();
    }
  }

  template <class T>
  void write(const std::optional<T>& value) {
    if (value) return write(*value);
    json_.literal("null");
  }

  template <class T>
  void write(const std::vector<T>& values) {
    json_.open('[', std::is_arithmetic_v<T>);
    for (const T& value : values) write(value);
    json_.close();
  }

  template <class T>
  void write(const Eigen::Matrix<T, Eigen::Dynamic, 1>& values) {
    json_.open('[', true);
    for (const T value : values) write(value);
    json_.close();
  }

  template <class T>
  void write(const Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>& values) {
    if (values.rows() == 0 && values.cols() > 0) {
      return json_.literal("{\"columns\": " + std::to_string(values.cols()) + "}");
    }
    json_.open('[');
    for (Index i = 0; i < values.rows(); ++i) {
      json_.open('[', true);
      for (Index j = 0; j < values.cols(); ++j) write(values(i, j));
      json_.close();
    }
    json_.close();
  }

  template <class... Kinds>
  void write(const std::variant<Kinds...>& value) {
    json_.open('{');
    json_.key("kind");
    std::visit(
        [this](const auto& held) {
          json_.text(held.kKind);
          this->members(held);
        },
        value);
    json_.close();
  }

  JsonWriter& json_;
};

}  // namespace setcbf::internal
