#include <unistd.h>

#include "cli/study.hpp"
#include "io/csv/filter_samples.hpp"
#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "simulate/log_review.hpp"

namespace setcbf::internal::cli {
namespace {

Input open_samples(const Arguments& arguments, const Summary& summary, Console& console) {
  if (arguments.has("SAMPLES") && arguments.text("SAMPLES") != "-") {
    return Input::file(arguments.text("SAMPLES"));
  }
  if (isatty(STDIN_FILENO) != 0) {
    const std::string measured =
        summary.parameters.empty() ? "" : join(summary.parameters, ",") + ",";
    console.tell("Type the header " + join(summary.states, ",") + "," + measured +
                 join(summary.inputs, ",") + " and then one sample per line. Ctrl-D ends.");
  }
  return Input::standard();
}

double read_s(const Arguments& arguments, const Design& design) {
  const double s = arguments.number("--s").value_or(design.problem().filter.s);
  if (s > 0 && s <= 1) return s;
  throw InputError("--s", "is " + format_number(s) + "; it must be in (0, 1]");
}

int filter_log(const Arguments& arguments, Console& console) {
  const auto csv = arguments.output_file("--output", {"FILTER", "SAMPLES"});
  const auto page = arguments.output_file("--report", {"FILTER", "SAMPLES", "--output"});
  const Design loaded = load(arguments.text("FILTER"));
  const double s = read_s(arguments, loaded);
  const ReportOptions report_options = read_report_options(arguments, loaded);

  LogReview review(loaded, s);
  std::function<void(const FilteredSample&)> on_row;
  if (!page.empty() || console.json()) {
    on_row = [&](const FilteredSample& row) {
      review.add(row.x, row.u_des, row.result.u, row.result.h, row.result.status, row.seconds);
    };
  }
  OutputFile output = csv.empty() ? OutputFile::standard() : OutputFile(csv);
  filter_samples(loaded, open_samples(arguments, loaded.summary(), console), output, s, on_row);
  output.commit();
  if (!on_row) return kDone;

  const Simulation reviewed = review.finish();
  if (!page.empty()) save_report(reviewed, page, report_options, console.progress());
  const std::string summary = console.json() ? to_json(reviewed) : to_text(reviewed);
  if (csv.empty()) {
    console.tell(summary);
  } else {
    console.print(summary);
  }
  if (!page.empty()) console.tell("Wrote " + page.string());
  return kDone;
}

}  // namespace

Command filter_command() {
  return {"filter",
          "Filter each row of a CSV file or of standard input",
          "setcbf filter pmsm.json log.csv --report log.html",
          {{"FILTER", "", "The filter file", true},
           {"SAMPLES", "",
            "CSV with the states, measured parameters and requests; default: standard input"},
           {"--s", "S", "In (0, 1]; default: the design's"},
           {"-o,--output", "OUT.csv", "Write the rows there, and not to standard output"},
           {"--report", "OUT.html", "Write a report of where the filter steps in"},
           plane_option()},
          filter_log};
}

}  // namespace setcbf::internal::cli
