// Source code for a microcontroller (docs/deployment.md).
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "setcbf/design.hpp"

namespace setcbf {

enum class Precision { float64, float32 };

struct CodeOptions {
  std::string name;  ///< A C identifier. It starts the name of each file, type and function.
  Precision precision = Precision::float64;
};

struct CodeSummary {
  std::vector<std::string> files;   ///< Those written, relative to the folder.
  std::size_t constant_bytes = 0;   ///< Of the tables, which go to flash beside the code.
  std::size_t workspace_bytes = 0;  ///< Of NAME_workspace.
  int iteration_bound = 0;          ///< Per step; 0 for a filter that does not iterate.
  double margin = 0;                ///< Kept from the boundary, in units of the gauge.
  double rounding = 0;              ///< Bounds what rounding adds to the gauge in one step.
  Guarantee guarantee = Guarantee::unproved;  ///< In this precision; float may get a weaker one.
  Work work = {};                             ///< Of this code.
};

/// Writes the filter as source code into `folder`, which is made if need be. The same design gives
/// the same bytes. Throws InputError, and Refusal when the precision cannot hold the problem.
CodeSummary generate_code(const Design& design, const std::filesystem::path& folder,
                          const CodeOptions& options);

std::string to_text(const CodeSummary& summary);
std::string to_json(const CodeSummary& summary);

}  // namespace setcbf
