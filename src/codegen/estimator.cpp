// The estimator of a filter with a measurement error, as plain C99 around any backend's step.
#include <fmt/core.h>

#include "codegen/backend.hpp"
#include "codegen/data_printer.hpp"
#include "codegen/runtime_text.hpp"

namespace setcbf::internal {
namespace {

constexpr const char* kEstimatorSource = R"(#include "@NAME@.h"

typedef @NAME@_real scalar;

{runtime}
{tables}
static const struct estimator_data data = {data};

/* Its numbers follow those of the step. */
static scalar *numbers_of(@NAME@_workspace *work) {{
  return work->reals + {first};
}}

void @NAME@_forget_estimate(@NAME@_workspace *work) {{
  estimator_forget(numbers_of(work));
}}

void @NAME@_init(@NAME@_workspace *work) {{
  @INIT@(work);
  @NAME@_forget_estimate(work);
}}

int @NAME@_step(@NAME@_workspace *work, const @NAME@_real *x, const @NAME@_real *u_des,
    @NAME@_real s, @NAME@_real *u, @NAME@_real *h) {{
  scalar *numbers = numbers_of(work);
  const int explained = estimator_begin(&data, numbers, x, work->reals);
  const int status = @STEP@(work, estimator_state(&data, numbers), u_des, s, u, h);
  return estimator_finish(&data, numbers, u, status, explained);
}}
)";

}  // namespace

void add_estimator(const CodeRequest& request, Backend& backend) {
  SourceWriter& writer = request.writer;
  const EstimatorTables& tables = *request.data.estimator;
  DataPrinter printer(writer);
  bind_estimator(tables, printer);
  const std::string source = fmt::format(
      kEstimatorSource, fmt::arg("runtime", runtime_text({"runtime/common/estimator.h"})),
      fmt::arg("tables", printer.tables()), fmt::arg("data", printer.designated()),
      fmt::arg("first", backend.workspace.reals));
  backend.files.push_back({writer.name() + "_estimator.c", writer.fill(source)});
  backend.workspace.reals += SETCBF_ESTIMATOR_WORK(tables.states);
}

}  // namespace setcbf::internal
