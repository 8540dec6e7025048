#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace setcbf::internal {

/// Writes JSON with one member or row per line, so that files can be read and compared.
class JsonWriter {
 public:
  /// `bracket` is `{` or `[`.
  void open(char bracket, bool one_line = false);
  void close();
  void key(std::string_view name);

  void text(std::string_view value);
  /// Exact. JSON has no infinity or NaN, so those become the strings "inf", "-inf" and "nan".
  void number(double value);
  /// JSON as it is, such as `true`.
  void literal(std::string_view value);

  std::string finish() { return std::move(out_); }

 private:
  struct Level {
    char closer;
    bool one_line;
    bool empty;
  };

  void separate();
  void new_line();

  std::string out_;
  std::vector<Level> levels_;
  bool after_key_ = false;
};

}  // namespace setcbf::internal
