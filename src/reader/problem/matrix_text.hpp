#pragma once

#include <string_view>
#include <vector>

#include "io/text/input.hpp"
#include "reader/problem/scope.hpp"
#include "setcbf/types.hpp"

namespace setcbf::internal {

/// Numbers as they were written.
struct Written {
  Matrix values;
  bool flat = false;                     ///< They do not say whether they are a row or a column.
  std::vector<Expression> varying = {};  ///< The entries that depend on a range, without a key.
};

/// The matrix whose rows lie end to end in `terms`.
Written from_terms(const std::vector<Term>& terms, std::size_t columns);

void transpose(Written& written);

/// A matrix in MATLAB's notation, such as "[1 dt; 0 1]". It may end in a transpose. A space parts
/// two entries as in MATLAB: `[a -b]` has two, and `[a - b]` one. They may depend on a range only
/// if `varying`. An InputError states the rule and names no place.
Written parse_matlab_entries(std::string_view text, const Scope& scope, bool varying);

/// The same without parameters.
inline Matrix parse_matlab_matrix(std::string_view text) {
  return parse_matlab_entries(text, Scope(), false).values;
}

/// A CSV file of numbers. Lines of text above them, and a first column of labels, are left out.
Matrix read_csv_matrix(Input input);

/// The named columns of a CSV file. A value that is missing or not finite is an error unless
/// `allow_missing`.
Matrix read_csv_columns(Input input, const std::vector<std::string>& names, bool allow_missing);

/// The matrix whose rows lie end to end in `values`.
Matrix from_row_major(const std::vector<double>& values, std::size_t columns);

}  // namespace setcbf::internal
