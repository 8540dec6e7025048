// The cells of a delimited line, and the numbers in them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace setcbf::internal {

/// In the order of preference. A space stands for any run of spaces and tabs.
constexpr std::string_view kDelimiters = ";\t,| ";

/// Replaces `cells` by views into the line, trimmed and without their quotes. Doubled quotes
/// inside a cell stay doubled. False when the line ends inside quotes.
bool split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells);

/// Whether a cell stands for a missing value: it is empty, or says NA, null or the like.
bool is_missing(std::string_view cell);

/// Whether a cell is a number under some decimal mark.
bool looks_numeric(std::string_view cell);

/// Whether a line starts with `#`, `%` or `//`, other than by a spreadsheet's `#N/A`.
bool is_comment(std::string_view line);

/// Reads the numbers of one file, which all have a decimal point or all a decimal comma.
class CellNumbers {
 public:
  explicit CellNumbers(char delimiter = ',') : delimiter_(delimiter) {}

  /// Nothing when the cell is no number, or when its meaning is in doubt.
  std::optional<double> read(std::string_view cell);

  /// Whether only the file's decimal mark, not known yet, keeps `read` from reading the cell.
  bool needs_mark(std::string_view cell) const;

  /// Takes the decimal mark from a cell that can be read in one way only. True once it is known.
  bool learn_mark(std::string_view cell);

  /// Why `read` gave nothing.
  std::string complaint(std::string_view cell) const;

 private:
  char delimiter_;
  char mark_ = 0;
  bool assumed_point_ = false;  ///< A cell such as 1.234 was read before the mark was known.
};

}  // namespace setcbf::internal
