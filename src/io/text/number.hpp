// Numbers as text: exact, and the same in every locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace setcbf::internal {

/// The nearest double, or nothing unless all of the text is a number with a decimal point. Also
/// reads a leading plus or typographic minus, Fortran's `1D3`, and the usual spellings of infinity
/// and NaN. A number beyond the range of a double becomes an infinity or zero.
std::optional<double> parse_number(std::string_view text);

/// The shortest digits that read back exactly; `inf`, `-inf` or `nan` otherwise.
void append_number(std::string& out, double value);
std::string format_number(double value);

}  // namespace setcbf::internal
