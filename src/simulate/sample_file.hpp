#pragma once

#include <filesystem>
#include <optional>

#include "io/csv/csv_writer.hpp"
#include "simulate/trace_buffer.hpp"

namespace setcbf::internal {

/// Every sample of a study as CSV, in digits that read back exactly (docs/simulation.md).
class SampleFile {
 public:
  SampleFile(const std::filesystem::path& path, const Design& design);

  /// `s` is empty for the unfiltered loop. `course` is `CoursePoints::judged`.
  void write(std::optional<double> s, int run, const Sample& sample, const Matrix& course);

  /// Until this call the path keeps its earlier content.
  void commit() { file_.commit(); }

 private:
  OutputFile file_;
  CsvWriter csv_;
  std::optional<double> dt_;
};

}  // namespace setcbf::internal
