#include "io/csv/csv_writer.hpp"

#include "io/text/number.hpp"
#include "io/text/text.hpp"

namespace setcbf::internal {

CsvWriter& CsvWriter::text(std::string_view value) {
  const std::string_view bare = trim(value);
  const bool formula = bare.find_first_of("=+-@") == 0 || value.find_first_of("\t\r") == 0;
  const bool quote = bare.size() != value.size() || value.find_first_of("#%") == 0 ||
                     value.find_first_of(",;\t\"\r\n") != std::string_view::npos;
  if (quote) row_ += '"';
  if (formula) row_ += '\'';
  if (quote) {
    row_.append(replace_all(value, "\"", "\"\"")) += '"';
  } else {
    row_ += value;
  }
  row_ += ',';
  return *this;
}

CsvWriter& CsvWriter::number(double value) {
  append_number(row_, value);
  row_ += ',';
  return *this;
}

CsvWriter& CsvWriter::integer(std::int64_t value) {
  row_.append(std::to_string(value)) += ',';
  return *this;
}

void CsvWriter::end_row() {
  if (!row_.empty()) row_.pop_back();
  file_.write(row_ += '\n');
  row_.clear();
}

}  // namespace setcbf::internal
