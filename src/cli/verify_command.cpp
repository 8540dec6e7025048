#include "cli/command.hpp"
#include "setcbf/design.hpp"

namespace setcbf::internal::cli {
namespace {

int verify_file(const Arguments& arguments, Console& console) {
  // Loading checks the certificate, and throws a Refusal when it does not prove its claims.
  const Design loaded = load(arguments.text("FILTER"));
  console.print(loaded.summary());
  const Guarantee guarantee = loaded.summary().guarantee;
  if (guarantee == Guarantee::unproved) {
    console.tell("setcbf: this filter file carries no proof");
    return kAnswerIsNo;
  }
  if (guarantee == Guarantee::sampled) {
    console.tell("The file's claims hold, but its barrier's error is sampled and not proved.");
  }
  return kDone;
}

}  // namespace

Command verify_command() {
  return {"verify",
          "Check a filter file's guarantees again, from the file alone",
          "setcbf verify pmsm.json",
          {{"FILTER", "", "The filter file", true}},
          verify_file};
}

}  // namespace setcbf::internal::cli
