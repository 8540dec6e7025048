#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "io/text/output_file.hpp"

namespace setcbf::internal {

/// Writes rows cell by cell. The caller commits the file.
class CsvWriter {
 public:
  explicit CsvWriter(OutputFile& file) : file_(file) {}

  /// Quoted where needed. Text that a spreadsheet would take for a formula gets an apostrophe in
  /// front, which CsvReader ignores in a header.
  CsvWriter& text(std::string_view value);
  /// In digits that read back exactly.
  CsvWriter& number(double value);
  CsvWriter& integer(std::int64_t value);
  void end_row();

 private:
  OutputFile& file_;
  std::string row_;  ///< Each cell with a comma after it.
};

}  // namespace setcbf::internal
