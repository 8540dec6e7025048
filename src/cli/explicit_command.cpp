#include "cli/command.hpp"
#include "setcbf/explicit.hpp"

namespace setcbf::internal::cli {
namespace {

int solve_and_save_law(const Arguments& arguments, Console& console) {
  const std::filesystem::path output = arguments.output_file("--output");
  ExplicitOptions options;
  if (const std::optional<int> bytes = arguments.integer("--max-bytes")) options.max_bytes = *bytes;
  const Design result = make_explicit(load(arguments.text("FILTER")), options, console.progress());
  save(result, output);
  console.print(result.summary());
  console.tell("Wrote " + output.string());
  return kDone;
}

}  // namespace

Command explicit_command() {
  return {
      "explicit",
      "Solve the filter ahead of time, as a piecewise-affine law",
      "setcbf explicit pmsm.json -o pmsm_law.json",
      {{"FILTER", "", "A filter file whose set has listed facets", true},
       {"-o,--output", "FILTER2", "The filter file to write", true},
       {"--max-bytes", "N", "The most that the law's tables may take in float (default 1048576)"}},
      solve_and_save_law};
}

}  // namespace setcbf::internal::cli
