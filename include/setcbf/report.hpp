// One self-contained HTML page about a design and its simulation (docs/report.md).
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "setcbf/simulate.hpp"

namespace setcbf {

struct ReportOptions {
  /// The names of the two states that the set is first drawn over. Default: the first two.
  std::vector<std::string> plane;

  /// A second filter of the same plant, such as a learned one, to draw over the first.
  std::optional<Simulation> comparison;
  std::string comparison_name = "compared";
};

/// The text of the page. It loads nothing, and stays under 10 MB. Throws InputError.
std::string to_html(const Simulation& simulation, const ReportOptions& options = {},
                    const Progress& progress = {});

/// Writes the page. The path holds either its earlier content or all of the new one.
void save_report(const Simulation& simulation, const std::filesystem::path& file,
                 const ReportOptions& options = {}, const Progress& progress = {});

}  // namespace setcbf
