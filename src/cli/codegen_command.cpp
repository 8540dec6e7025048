#include "cli/command.hpp"
#include "setcbf/codegen.hpp"

namespace setcbf::internal::cli {
namespace {

int generate_and_report(const Arguments& arguments, Console& console) {
  CodeOptions options;
  options.name = arguments.text("--name");
  const bool single = arguments.choice("--precision", {"double", "float"}).value_or(0) == 1;
  options.precision = single ? Precision::float32 : Precision::float64;
  const CodeSummary summary =
      generate_code(load(arguments.text("FILTER")), arguments.text("--output"), options);
  console.print(console.json() ? to_json(summary) : to_text(summary));
  return kDone;
}

}  // namespace

Command codegen_command() {
  return {"codegen",
          "Write the filter as source code for a microcontroller",
          "setcbf codegen pmsm.json -o motor --name motor --precision float",
          {{"FILTER", "", "The filter file", true},
           {"-o,--output", "DIR", "The folder to write to", true},
           {"--name", "NAME", "The prefix of the files, types and functions", true},
           {"--precision", "double|float", "The type to compute in (default: double)", false}},
          generate_and_report};
}

}  // namespace setcbf::internal::cli
