#pragma once

#include <string_view>
#include <vector>

#include "io/text/input.hpp"
#include "setcbf/types.hpp"

namespace setcbf::internal {

/// A matrix in MATLAB's notation, such as "[1 0.1; 0 1]", with numbers only. It may end in a
/// transpose. An InputError states the rule and names no place.
Matrix parse_matlab_matrix(std::string_view text);

/// A CSV file of numbers. Lines of text above them, and a first column of labels, are left out.
Matrix read_csv_matrix(Input input);

/// The named columns of a CSV file. A value that is missing or not finite is an error unless
/// `allow_missing`.
Matrix read_csv_columns(Input input, const std::vector<std::string>& names, bool allow_missing);

/// The matrix whose rows lie end to end in `values`.
Matrix from_row_major(const std::vector<double>& values, std::size_t columns);

}  // namespace setcbf::internal
