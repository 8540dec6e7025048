// What the fuzzers call. Each may only return, or abort when a property is broken.
#pragma once

#include <string_view>

namespace setcbf::fuzz {

/// YAML, MATLAB strings and validation.
void problem(std::string_view bytes);

/// The parser alone, its lines as definitions that may use each other, and MATLAB's notation.
void expression(std::string_view bytes);

/// Encodings, headers and cells, by column name and as a matrix.
void csv(std::string_view bytes);

/// The check of a MAT file's framing, which comes before matio or HDF5 sees the file.
void mat(std::string_view bytes);

/// Loading and verifying a filter file, and a few steps of whatever loads.
void filter(std::string_view bytes);

}  // namespace setcbf::fuzz
