// What stands between the measurements and any backend's step, as plain C99: the ranges of measured
// parameters, and the estimator of a filter with a measurement error.
#include <fmt/core.h>

#include "codegen/backend.hpp"
#include "codegen/data_printer.hpp"
#include "codegen/runtime_text.hpp"

namespace setcbf::internal {
namespace {

constexpr const char* kMeasurementSource = R"(#include "@NAME@.h"

typedef @NAME@_real scalar;

{runtime}
{data}
void @NAME@_init(@NAME@_workspace *work) {{
  @INIT@(work);
{forget}}}

int @NAME@_step(@NAME@_workspace *work, const @NAME@_real *x, const @NAME@_real *u_des,
    @NAME@_real s, @NAME@_real *u, @NAME@_real *h) {{
{step}}}
)";

constexpr const char* kEstimatorData = R"({tables}
static const struct estimator_data data = {data};

/* Its numbers follow those of the step. */
static scalar *numbers_of(@NAME@_workspace *work) {{
  return work->reals + {first};
}}

void @NAME@_forget_estimate(@NAME@_workspace *work) {{
  estimator_forget(numbers_of(work));
}}
)";

constexpr const char* kParameterData = R"({tables}
static const struct parameter_data ranges = {data};
)";

constexpr const char* kEstimatedStep = R"(  scalar *numbers = numbers_of(work);
  const int explained = estimator_begin(&data, numbers, x, work->reals);
  const int status = @STEP@(work, estimator_state(&data, numbers), u_des, s, u, h);
  return estimator_finish(&data, numbers, u, status, explained);
)";

constexpr const char* kParameterStep = R"(  scalar taken[@NAME@_STATES];
  const int within = parameters_take(&ranges, x, taken);
  return status_if_assumed(@STEP@(work, taken, u_des, s, u, h), within);
)";

constexpr const char* kStepWithBoth = R"(  scalar taken[@NAME@_STATES];
  scalar *numbers = numbers_of(work);
  const int within = parameters_take(&ranges, x, taken);
  const int explained = estimator_begin(&data, numbers, taken, work->reals);
  scalar_copy(estimator_state(&data, numbers), data.states, taken);
  const int status = @STEP@(work, taken, u_des, s, u, h);
  return estimator_finish(&data, numbers, u, status, explained && within);
)";

}  // namespace

void add_measurements(const CodeRequest& request, Backend& backend) {
  SourceWriter& writer = request.writer;
  const std::optional<EstimatorTables>& estimator = request.data.estimator;
  const std::optional<ParameterTables>& parameters = request.data.parameters;
  std::vector<std::string> headers;
  std::string data;
  if (estimator) {
    DataPrinter printer(writer);
    bind_estimator(*estimator, printer);
    headers.emplace_back("runtime/common/estimator.h");
    data += fmt::format(kEstimatorData, fmt::arg("tables", printer.tables()),
                        fmt::arg("data", printer.designated()),
                        fmt::arg("first", backend.workspace.reals));
    backend.workspace.reals += SETCBF_ESTIMATOR_WORK(estimator->states);
  }
  if (parameters) {
    DataPrinter printer(writer);
    bind_parameters(*parameters, printer);
    headers.emplace_back("runtime/common/parameters.h");
    data += fmt::format(kParameterData, fmt::arg("tables", printer.tables()),
                        fmt::arg("data", printer.designated()));
  }
  const char* step = !parameters ? kEstimatedStep : estimator ? kStepWithBoth : kParameterStep;
  const std::string source = fmt::format(
      kMeasurementSource, fmt::arg("runtime", runtime_text(headers)), fmt::arg("data", data),
      fmt::arg("forget", estimator ? "  @NAME@_forget_estimate(work);\n" : ""),
      fmt::arg("step", step));
  backend.files.push_back(
      {writer.name() + (estimator ? "_estimator.c" : "_parameters.c"), writer.fill(source)});
}

}  // namespace setcbf::internal
