#include "io/csv/cells.hpp"

#include <algorithm>

#include "io/text/number.hpp"
#include "io/text/text.hpp"

namespace setcbf::internal {
namespace {

constexpr auto kNowhere = std::string_view::npos;

/// The position of the quote that closes the cell opened at `open`.
std::size_t closing_quote(std::string_view line, std::size_t open) {
  std::size_t at = line.find('"', open + 1);
  while (at != kNowhere && at + 1 < line.size() && line[at + 1] == '"') at = line.find('"', at + 2);
  return at;
}

/// The digits without their separators, if they come in groups of three as in 12,345,678.
std::optional<std::string> without_groups(std::string_view whole, std::string_view separator) {
  std::string result;
  if (!whole.empty() && (whole[0] == '-' || whole[0] == '+')) {
    result += whole[0];
    whole.remove_prefix(1);
  }
  const std::size_t lead = whole.find(separator);
  if (lead == 0 || lead > 3 || whole[0] == '0') return std::nullopt;
  std::string digits(whole.substr(0, lead));
  for (whole.remove_prefix(lead); !whole.empty(); whole.remove_prefix(separator.size() + 3)) {
    if (!starts_with(whole, separator) || whole.size() < separator.size() + 3) return std::nullopt;
    digits += whole.substr(separator.size(), 3);
  }
  if (!std::all_of(digits.begin(), digits.end(), is_digit)) return std::nullopt;
  return result + digits;
}

/// The cell's value if `mark` is the decimal mark. Thousands may be grouped.
std::optional<double> with_mark(std::string_view cell, char mark) {
  const std::size_t at = std::min(cell.find(mark), cell.size());
  const std::string_view whole = cell.substr(0, at);
  const std::string fraction = at < cell.size() ? "." + std::string(cell.substr(at + 1)) : "";
  for (const char* separator :
       {mark == ',' ? "." : ",", " ", "'", "\xA0", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x99"}) {
    if (const auto digits = without_groups(whole, separator)) {
      return parse_number(*digits + fraction);
    }
  }
  if (whole.find('.') != kNowhere) return std::nullopt;
  return parse_number(std::string(whole) + fraction);
}

bool has_mark(std::string_view cell) {
  return cell.find_first_of(".,") != kNowhere;
}

}  // namespace

bool split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells) {
  cells.clear();
  if (delimiter == ' ') line = trim(line);
  const auto end_of_cell = [&](std::size_t from) {
    return std::min(delimiter == ' ' ? line.find_first_of(" \t", from) : line.find(delimiter, from),
                    line.size());
  };
  for (std::size_t at = 0; at <= line.size();) {
    while (at < line.size() && (line[at] == ' ' || (line[at] == '\t' && delimiter != '\t'))) ++at;
    const bool quoted = at < line.size() && line[at] == '"';
    const std::size_t close = quoted ? closing_quote(line, at) : at;
    if (close == kNowhere) return false;
    const std::size_t end = end_of_cell(close);
    const std::string_view cell = trim(line.substr(at, end - at));
    const bool whole = quoted && cell.size() == close - at + 1;
    cells.push_back(whole ? trim(cell.substr(1, cell.size() - 2)) : cell);
    at = end + 1;
  }
  return true;
}

bool is_missing(std::string_view cell) {
  if (cell.empty()) return true;
  const std::string word = lowercase(cell.substr(0, 8));
  return word == "na" || word == "n/a" || word == "#n/a" || word == "#nv" || word == "<na>" ||
         word == "null" || word == "none" || word == "missing";
}

bool looks_numeric(std::string_view cell) {
  return parse_number(cell) || with_mark(cell, '.') || with_mark(cell, ',');
}

bool is_comment(std::string_view line) {
  line = trim(line);
  if (line.empty()) return false;
  if (line[0] != '#') return line[0] == '%' || starts_with(line, "//");
  // A spreadsheet's error values stand for data.
  for (const char* value : {"#N/A", "#NV", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"}) {
    if (starts_with(line, value)) return false;
  }
  return true;
}

bool CellNumbers::learn_mark(std::string_view cell) {
  if (mark_ == 0 && has_mark(cell)) {
    const bool point = with_mark(cell, '.').has_value();
    if (point != with_mark(cell, ',').has_value()) mark_ = point ? '.' : ',';
  }
  return mark_ != 0;
}

bool CellNumbers::needs_mark(std::string_view cell) const {
  return mark_ == 0 && cell.find(',') != kNowhere && with_mark(cell, '.') && with_mark(cell, ',');
}

std::optional<double> CellNumbers::read(std::string_view cell) {
  if (const auto plain = parse_number(cell)) {
    if (mark_ == '.' || cell.find('.') == kNowhere) return plain;
    // Among decimal commas, 1.234 may well be a whole number.
    const bool doubtful = with_mark(cell, ',').has_value();
    if (mark_ == ',') return doubtful ? std::nullopt : plain;
    if (doubtful) assumed_point_ = true;
    if (!doubtful) mark_ = '.';
    return plain;
  }
  if (!has_mark(cell)) return with_mark(cell, '.');
  // Semicolons are what spreadsheets write where the comma is the decimal mark.
  if (!learn_mark(cell) && delimiter_ == ';' && needs_mark(cell)) mark_ = ',';
  if (mark_ == 0 || (mark_ == ',' && assumed_point_)) return std::nullopt;
  if (mark_ == '.' && delimiter_ == ';' && with_mark(cell, ',')) return std::nullopt;
  return with_mark(cell, mark_);
}

std::string CellNumbers::complaint(std::string_view cell) const {
  const std::string shown = in_quotes(to_utf8(cell));
  if (!looks_numeric(cell)) return shown + " is not a number";
  if (needs_mark(cell)) {
    return shown + " is ambiguous: the comma may be a decimal mark or group thousands; " +
           "save the file with decimal points, or with semicolons between the cells";
  }
  return shown + " is ambiguous, because the file has both points and commas in its numbers; " +
         "save it with one decimal mark and no thousands separator";
}

}  // namespace setcbf::internal
