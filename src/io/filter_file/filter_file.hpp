#pragma once

#include <string>
#include <string_view>

#include "design/record.hpp"

namespace setcbf::internal {

/// The text of a filter file, and back. Neither checks what the record claims.
std::string write_record(const Record& record);
Record read_record(std::string_view text);

}  // namespace setcbf::internal
