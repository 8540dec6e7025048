#include "codegen/data_printer.hpp"

#include <fmt/core.h>

#include <utility>

#include "io/text/text.hpp"

namespace setcbf::internal {

std::string DataPrinter::braced(const std::string& lines) {
  return "{\n    " + replace_all(trim(lines), "\n", "\n    ") + "\n}";
}

std::string DataPrinter::table_name(const std::string& member) {
  return replace_all(replace_all(replace_all("table_" + member, ".", "_"), "[", "_"), "]", "");
}

std::string DataPrinter::aggregate(const runtime::Array<double>& array, const std::string& path) {
  if (array.size == 0) return "{nullptr, 0}";
  if (const std::string first = first_equal(array, path); first != path)
    return fmt::format("{{{}, {}}}", first, array.size);
  // Among the many small tables of a schedule, alignment would waste much flash.
  tables_ += array.size >= 8 && !shared_ ? "alignas(32) " : "";
  return fmt::format("{{{}, {}}}", print(array, path), array.size);
}

std::string DataPrinter::aggregate(const runtime::Array<int>& array, const std::string& path) {
  if (array.size == 0) return "{nullptr, 0}";
  if (const std::string first = first_equal(array, path); first != path)
    return fmt::format("{{{}, {}}}", first, array.size);
  return fmt::format("{{{}, {}}}", print(array, path), array.size);
}

std::string DataPrinter::print(const runtime::Array<double>& array, const std::string& table) {
  std::string name = array.size > 0 ? table : "no_reals";
  if (array.size > 0 || !std::exchange(has_no_reals_, true))
    tables_ += writer_.reals(name, Eigen::Map<const Vector>(array.data, array.size));
  return name;
}

std::string DataPrinter::print(const runtime::Array<int>& array, const std::string& table) {
  std::string name = array.size > 0 ? table : "no_indices";
  if (array.size > 0 || !std::exchange(has_no_indices_, true))
    tables_ +=
        writer_.integers(name, {array.data, array.data + array.size}, index_type_, index_bytes_);
  return name;
}

}  // namespace setcbf::internal
