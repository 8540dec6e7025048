#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace setcbf::internal {

/// A line taken for the header of a CSV file, and where it has the wanted columns.
struct CsvHeader {
  char delimiter = ',';
  std::vector<std::string> cells;
  std::vector<std::size_t> columns;  ///< Of the names that were found, in their order.
  std::vector<std::string> missing;
  std::optional<std::string> repeated;  ///< A name that fits several columns.
};

/// Tries each delimiter, and keeps the one that finds the most names. A name that is spelt exactly
/// wins over one that differs in letter case, in spaces or by a unit in brackets.
CsvHeader match_header(std::string_view line, const std::vector<std::string>& names);

}  // namespace setcbf::internal
