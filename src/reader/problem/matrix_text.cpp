#include "reader/problem/matrix_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/csv/csv_reader.hpp"
#include "io/file_limits.hpp"
#include "io/text/number.hpp"
#include "io/text/text.hpp"

namespace setcbf::internal {
namespace {

/// Without `%` comments, and with each line that ends in `...` joined to the next.
std::string without_matlab_comments(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    const std::string_view code = line.substr(0, line.find('%'));
    const std::size_t dots = code.find("...");
    result.append(code.substr(0, dots)) += dots == std::string_view::npos ? '\n' : ' ';
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return result;
}

/// Whether the space between these two lies inside an expression.
bool joins(std::string_view before, std::string_view after) {
  for (const std::string_view sign : {"+", "-", "\xE2\x88\x92"}) {
    if (ends_with(before, sign)) return true;
    if (!starts_with(after, sign)) continue;
    const std::string_view rest = after.substr(sign.size());
    if (rest.empty() || rest[0] == ' ' || rest[0] == '\t') return true;
  }
  return std::string_view("*/^").find(before.back()) != std::string_view::npos ||
         after.find_first_of("*/^") == 0;
}

/// The first entry of a trimmed row.
std::string_view first_matlab_entry(std::string_view row) {
  int depth = 0;
  for (std::size_t at = 0; at < row.size(); ++at) {
    depth += row[at] == '(' ? 1 : row[at] == ')' ? -1 : 0;
    if (depth > 0) continue;
    if (row[at] == ',') return trim(row.substr(0, at));
    if (row[at] != ' ' && row[at] != '\t') continue;
    const std::size_t next = row.find_first_not_of(" \t", at);
    if (!joins(row.substr(0, at), row.substr(next, 4))) return row.substr(0, at);
    at = next - 1;
  }
  return row;
}

/// Appends the entries of one row and returns how many there are.
std::size_t read_matlab_row(std::string_view row, const Scope& scope, bool varying,
                            std::vector<Term>& terms) {
  const std::size_t before = terms.size();
  for (row = trim(row); !row.empty();) {
    const std::string_view word = first_matlab_entry(row);
    if (word.empty()) throw InputError("a comma has no number before it");
    const auto value = parse_number(word);
    terms.push_back(value ? Term{*value} : scope.term(word, varying));
    row = trim(row.substr(word.size()));
    if (starts_with(row, ",")) row = trim(row.substr(1));
  }
  return terms.size() - before;
}

void limit_entries(std::size_t count, const std::string& file) {
  if (count <= limits::kMatrixEntries) return;
  throw InputError(
      fmt::format("{}: more than the limit of {} numbers", file, limits::kMatrixEntries));
}

char delimiter_of(std::string_view line) {
  std::vector<std::string_view> cells;
  for (const char delimiter : kDelimiters) {
    if (split_cells(line, delimiter, cells) && cells.size() > 1) return delimiter;
  }
  return ',';
}

/// Reads a file of numbers line by line. The first row of numbers fixes the layout.
class CsvMatrix {
 public:
  explicit CsvMatrix(Input input) : text_(std::move(input)) {}

  Matrix read() {
    for (std::string_view line; text_.next_line(line);) {
      if (is_comment(line) || trim(line).empty()) continue;
      if (width_ == 0) numbers_ = CellNumbers(delimiter_ = delimiter_of(line));
      if (!split_cells(line, delimiter_, cells_)) fail("a quoted cell is never closed");
      while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
      if (!cells_.empty() && (width_ > 0 || starts_numbers())) read_row();
    }
    if (width_ == 0) throw InputError(text_.source().name() + ": the file has no row of numbers");
    return from_row_major(values_, width_ - labels_);
  }

 private:
  [[noreturn]] void fail(const std::string& rule) const {
    throw InputError(fmt::format("{}:{}: {}", text_.source().name(), text_.line_number(), rule));
  }

  bool starts_numbers() {
    if (text_.line_number() > limits::kLinesAboveHeader) {
      fail(fmt::format("no numbers within the limit of {} lines", limits::kLinesAboveHeader));
    }
    // pandas and R head the column of row labels with an empty cell, and pandas counts the others.
    bool counted = true;
    for (std::size_t j = 1; j < cells_.size(); ++j)
      counted = counted && cells_[j] == std::to_string(j - 1);
    const auto numeric = std::count_if(cells_.begin(), cells_.end(), looks_numeric);
    if (cells_[0].empty() && (counted || numeric == 0)) {
      labels_ = 1;
      return false;
    }
    // Words with a number among them are a title. A mistake in a first row of numbers is not.
    const bool words = delimiter_ == ' ' && !looks_numeric(cells_[0]) && !is_missing(cells_[0]);
    if (numeric == 0 || words) return false;
    const bool word = !is_missing(cells_[0]) && !looks_numeric(cells_[0]);
    if (labels_ == 0 && word && cells_[0][0] != '#') first_label_ = to_utf8(cells_[0]);
    if (!first_label_.empty()) labels_ = 1;
    width_ = cells_.size();
    if (width_ <= labels_) fail("the row has a label and no numbers");
    return true;
  }

  void read_row() {
    if (cells_.size() != width_) {
      fail(fmt::format("the row has {} cells and the first has {}", cells_.size(), width_));
    }
    if (!first_label_.empty() && looks_numeric(cells_[0])) {
      fail(fmt::format("column 1 has numbers, but its first cell {} is not a number",
                       in_quotes(first_label_)));
    }
    for (std::size_t j = labels_; j < width_; ++j) numbers_.learn_mark(cells_[j]);
    for (std::size_t j = labels_; j < width_; ++j) {
      const auto value = numbers_.read(cells_[j]);
      if (!value) {
        fail(fmt::format(
            "column {}: {}", j + 1,
            is_missing(cells_[j]) ? "the value is missing" : numbers_.complaint(cells_[j])));
      }
      values_.push_back(*value);
    }
    limit_entries(values_.size(), text_.source().name());
  }

  TextInput text_;
  char delimiter_ = ',';
  CellNumbers numbers_;
  std::vector<std::string_view> cells_;
  std::vector<double> values_;
  std::size_t width_ = 0;
  std::size_t labels_ = 0;
  std::string first_label_;  ///< When only its words show the first column to be labels.
};

}  // namespace

Matrix from_row_major(const std::vector<double>& values, std::size_t columns) {
  if (columns == 0) return {};
  Matrix result(values.size() / columns, columns);
  const double* value = values.data();
  for (Eigen::Index i = 0; i < result.rows(); ++i) {
    for (Eigen::Index j = 0; j < result.cols(); ++j) result(i, j) = *value++;
  }
  return result;
}

Written from_terms(const std::vector<Term>& terms, std::size_t columns) {
  if (columns == 0) return {};
  Written written{Matrix(terms.size() / columns, columns)};
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const auto row = static_cast<int>(k / columns);
    const auto column = static_cast<int>(k % columns);
    written.values(row, column) = terms[k].value;
    if (!terms[k].varying.empty()) written.varying.push_back({"", row, column, terms[k].varying});
  }
  return written;
}

void transpose(Written& written) {
  written.values.transposeInPlace();
  for (Expression& one : written.varying) std::swap(one.row, one.column);
}

Written parse_matlab_entries(std::string_view text, const Scope& scope, bool varying) {
  const std::string code = without_matlab_comments(text);
  text = trim(code);
  if (ends_with(text, ";")) text = trim(text.substr(0, text.size() - 1));
  const bool transposed = ends_with(text, "]'") || ends_with(text, "].'");
  if (transposed) text = text.substr(0, text.rfind(']') + 1);
  if (starts_with(text, "[") != ends_with(text, "]")) throw InputError("a bracket has no partner");
  if (starts_with(text, "[")) text = text.substr(1, text.size() - 2);

  std::vector<Term> terms;
  std::size_t columns = 0;
  while (!text.empty()) {
    const std::string_view row = text.substr(0, text.find_first_of(";\n"));
    const std::size_t count = read_matlab_row(row, scope, varying, terms);
    if (count > 0 && columns > 0 && count != columns) {
      throw InputError(fmt::format("the row {} has {} numbers and the first has {}",
                                   in_quotes(trim(row)), count, columns));
    }
    columns = std::max(columns, count);
    text.remove_prefix(std::min(row.size() + 1, text.size()));
  }
  Written result = from_terms(terms, columns);
  if (transposed) transpose(result);
  return result;
}

Matrix read_csv_matrix(Input input) {
  return CsvMatrix(std::move(input)).read();
}

Matrix read_csv_columns(Input input, const std::vector<std::string>& names, bool allow_missing) {
  const std::string file = input.name();
  CsvReader reader(std::move(input), names);
  std::vector<double> values;
  for (std::vector<double> row; reader.next(row);) {
    for (std::size_t j = 0; j < row.size() && !allow_missing; ++j) {
      if (std::isfinite(row[j])) continue;
      throw InputError(fmt::format("{}: column {}: the value is {}; fill it in or remove the row",
                                   reader.place(), in_quotes(names[j]),
                                   std::isnan(row[j]) ? "missing or NaN" : "infinite"));
    }
    limit_entries(values.size() + row.size(), file);
    values.insert(values.end(), row.begin(), row.end());
  }
  if (values.empty()) throw InputError(file + ": the file has no rows below its header");
  return from_row_major(values, names.size());
}

}  // namespace setcbf::internal
