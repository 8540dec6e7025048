#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include "base/types.hpp"
#include "io/json/fields.hpp"
#include "model/problem_words.hpp"

namespace setcbf::internal {

/// Text that is JSON already.
struct JsonText {
  std::string text;
};

/// A number to so many significant digits.
struct RoundedNumber {
  double value;
  int digits;
};

/// Writes all of the project's JSON, with one member or row per line, so that files can be read and
/// compared. Numbers are exact. It takes numbers, text, optionals, lists, matrices, variants, the
/// problem's enumerations and structs with `Fields`.
class JsonWriter {
 public:
  enum class Style {
    /// For other programs: every member is there, and what is absent or not finite is null.
    report,
    /// For ArchiveReader: empty members are left out, and numbers that are not finite become the
    /// strings "inf", "-inf" and "nan".
    archive,
  };

  explicit JsonWriter(Style style = Style::report) : style_(style) {}

  /// `bracket` is `{` or `[`.
  void open(char bracket, bool one_line = false);
  void close();
  void key(std::string_view name);

  template <class T>
  void member(std::string_view name, const T& content) {
    if (style_ == Style::archive && is_empty(content)) return;
    key(name);
    value(content);
  }

  /// The members of a struct, into the object that is open.
  template <class T>
  void members(const T& content) {
    Fields<T>::fields(
        content, [this](const char* name, const auto& one, Presence presence = Presence::required) {
          if (presence != Presence::at_default) this->member(name, one);
        });
  }

  void null() { literal("null"); }
  void value(bool content) { literal(content ? "true" : "false"); }
  void value(double content);
  void value(const RoundedNumber& content);
  void value(const JsonText& content);

  template <class T>
  void value(const T& content) {
    if constexpr (std::is_convertible_v<T, std::string_view>) {
      text(content);
    } else if constexpr (std::is_enum_v<T>) {
      text(word_for(content));
    } else if constexpr (std::is_integral_v<T>) {
      literal(std::to_string(content));
    } else {
      open('{');
      members(content);
      close();
    }
  }

  template <class T>
  void value(const std::optional<T>& content) {
    content ? value(*content) : null();
  }

  template <class T>
  void value(const std::vector<T>& items) {
    open('[', std::is_arithmetic_v<T> || std::is_same_v<T, RoundedNumber>);
    for (const T& item : items) value(item);
    close();
  }

  template <class T>
  void value(const Eigen::Matrix<T, Eigen::Dynamic, 1>& entries) {
    open('[', true);
    for (const T entry : entries) value(entry);
    close();
  }

  template <class T>
  void value(const Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>& entries) {
    if (entries.rows() == 0 && entries.cols() > 0) {
      open('{', true);
      member("columns", entries.cols());
      return close();
    }
    open('[');
    for (Index i = 0; i < entries.rows(); ++i) {
      open('[', true);
      for (Index j = 0; j < entries.cols(); ++j) value(entries(i, j));
      close();
    }
    close();
  }

  template <class... Kinds>
  void value(const std::variant<Kinds...>& content) {
    open('{');
    std::visit(
        [this](const auto& held) {
          this->member("kind", held.kKind);
          this->members(held);
        },
        content);
    close();
  }

  std::string finish() { return std::move(out_); }

 private:
  struct Level {
    char closer;
    bool one_line;
    bool empty;
  };

  template <class T>
  static bool is_empty(const T& /*content*/) {
    return false;
  }
  template <class T>
  static bool is_empty(const std::optional<T>& content) {
    return !content;
  }
  template <class T>
  static bool is_empty(const std::vector<T>& items) {
    return items.empty();
  }
  template <class T, int Columns>
  static bool is_empty(const Eigen::Matrix<T, Eigen::Dynamic, Columns>& entries) {
    return entries.rows() == 0 && (Columns == 1 || entries.cols() == 0);
  }

  void text(std::string_view content);
  void literal(std::string_view content);
  void separate();
  void new_line();

  Style style_;
  std::string out_;
  std::vector<Level> levels_;
  bool after_key_ = false;
};

/// One value as a report.
template <class T>
std::string json_of(const T& content) {
  JsonWriter json;
  json.value(content);
  return json.finish();
}

}  // namespace setcbf::internal
