#include "io/csv/csv_header.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>

#include "io/csv/cells.hpp"
#include "io/text/text.hpp"

namespace setcbf::internal {
namespace {

std::string exact_spelling(std::string_view name) {
  return std::string(name);
}

/// Without letter case (in ASCII and Latin-1), spaces, underscores, hyphens and apostrophes.
std::string loose_spelling(std::string_view name) {
  std::string result;
  for (char c : lowercase(replace_all(name, "\xC2\xA0", ""))) {
    const auto byte = static_cast<unsigned char>(c);
    if (ends_with(result, "\xC3") && byte >= 0x80 && byte <= 0x9E) c = static_cast<char>(byte + 32);
    if (c != ' ' && c != '_' && c != '-' && c != '\n' && (c != '\'' || !result.empty()))
      result += c;
  }
  return result;
}

std::string_view without_unit(std::string_view name) {
  if (!ends_with(name, "]") && !ends_with(name, ")")) return name;
  const std::size_t open = name.rfind(name.back() == ']' ? '[' : '(');
  if (open == std::string_view::npos) return name;
  // An index, as in x[1], is no unit.
  const std::string_view inside = name.substr(open + 1, name.size() - open - 2);
  const bool index = open > 0 && name[open - 1] != ' ' &&
                     inside.find_first_not_of("-0123456789") == std::string_view::npos;
  return index && inside != "-" ? name : trim(name.substr(0, open));
}

constexpr std::size_t kNoColumn = -1;

/// Gives each name without a column the free cell that `spell` makes equal to it.
void match_spelling(CsvHeader& header, const std::vector<std::string>& names,
                    std::string (*spell)(std::string_view), bool drop_units) {
  std::vector<bool> taken(header.cells.size());
  for (const std::size_t column : header.columns) {
    if (column != kNoColumn) taken[column] = true;
  }
  std::unordered_map<std::string, std::vector<std::size_t>> wanted;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (header.columns[i] == kNoColumn) wanted[spell(names[i])].push_back(i);
  }
  for (std::size_t j = 0; j < header.cells.size() && !wanted.empty(); ++j) {
    if (taken[j] || header.cells[j].empty()) continue;
    const auto found =
        wanted.find(spell(drop_units ? without_unit(header.cells[j]) : header.cells[j]));
    if (found == wanted.end() || found->second.size() > 1) continue;
    const std::size_t i = found->second[0];
    if (header.columns[i] != kNoColumn) header.repeated = names[i];
    header.columns[i] = j;
  }
}

CsvHeader match_with(std::string_view line, char delimiter, const std::vector<std::string>& names) {
  CsvHeader header;
  header.delimiter = delimiter;
  std::vector<std::string_view> cells;
  split_cells(line, delimiter, cells);
  for (const std::string_view cell : cells) header.cells.push_back(replace_all(cell, "\"\"", "\""));
  header.columns.assign(names.size(), kNoColumn);
  match_spelling(header, names, exact_spelling, false);
  match_spelling(header, names, exact_spelling, true);
  match_spelling(header, names, loose_spelling, false);
  match_spelling(header, names, loose_spelling, true);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (header.columns[i] == kNoColumn) header.missing.push_back(names[i]);
  }
  header.columns.erase(std::remove(header.columns.begin(), header.columns.end(), kNoColumn),
                       header.columns.end());
  return header;
}

}  // namespace

CsvHeader match_header(std::string_view line, const std::vector<std::string>& names) {
  const std::string text = to_utf8(line);
  std::vector<std::string_view> readings = {text};
  // NumPy and Octave write the header as a comment.
  if (const std::string_view bare = trim(text); is_comment(bare)) {
    const std::size_t start = std::min(bare.find_first_not_of("#%/"), bare.size());
    const std::string_view rest = bare.substr(start);
    // A lone # heads a column of row numbers.
    if (!rest.empty() && rest[0] != '\t') readings.insert(readings.begin(), rest);
  }
  std::optional<CsvHeader> best;
  for (const std::string_view reading : readings) {
    for (const char delimiter : kDelimiters) {
      if (best && reading.find(delimiter) == std::string_view::npos) continue;
      CsvHeader header = match_with(reading, delimiter, names);
      const bool first_split = best && best->columns.empty() && best->cells.size() <= 1;
      if (!best || first_split || header.columns.size() > best->columns.size()) {
        best = std::move(header);
      }
    }
  }
  return *best;
}

}  // namespace setcbf::internal
