#include "cli/command.hpp"
#include "setcbf/design.hpp"

namespace setcbf::internal::cli {
namespace {

int design_and_save(const Arguments& arguments, Console& console) {
  const std::filesystem::path output = arguments.output_file("--output", {"PROBLEM"});
  const Problem problem = load_problem(arguments.text("PROBLEM"));
  const Design result = design(problem, console.progress());
  save(result, output);
  console.print(result.summary());
  console.tell("Wrote " + output.string());
  return kDone;
}

}  // namespace

Command design_command() {
  return {"design",
          "Compute an invariant set, prove it and write a filter file",
          "setcbf design examples/pmsm.yaml -o pmsm.json",
          {{"PROBLEM", "", "The problem file, in YAML or JSON", true},
           {"-o,--output", "FILTER", "The filter file to write", true}},
          design_and_save};
}

}  // namespace setcbf::internal::cli
