// The filter of a learned network, as plain C99: the host's own text, with the design's data.
#include <fmt/core.h>

#include "codegen/backend.hpp"
#include "codegen/data_printer.hpp"
#include "codegen/runtime_text.hpp"
#include "filter/learned/network_binding.hpp"

namespace setcbf::internal {
namespace {

constexpr const char* kNetworkSource = R"(#include "@NAME@.h"

typedef @NAME@_real scalar;

{runtime}
{tables}
static const struct net_data data = {data};

void @INIT@(@NAME@_workspace *work) {{
  frame_reset_memory(&data.plant, work->reals);
}}

int @STEP@(@NAME@_workspace *work, const @NAME@_real *x, const @NAME@_real *u_des,
    @NAME@_real s, @NAME@_real *u, @NAME@_real *h) {{
  struct net_work view = net_view(&data, work->reals);
  const scalar gauge = net_observe(&view, x);
  const scalar barrier = 1 - gauge / data.shrink;
  const int valid_s = frame_is_valid_s(s);
  const scalar fall = (valid_s ? s : data.s) * {alpha};
  *h = 1 - gauge * view.stretch / data.shrink;
  return net_decide(&view, gauge, fall, valid_s, u_des, u);
}}
)";

}  // namespace

Backend write_network(const CodeRequest& request) {
  SourceWriter& writer = request.writer;
  DataPrinter printer(writer);
  bind_network(network_table(request.data), request.filter, printer);
  const std::string source = fmt::format(
      kNetworkSource, fmt::arg("runtime", runtime_text({"runtime/network/network_step.h"})),
      fmt::arg("tables", printer.tables()), fmt::arg("data", printer.designated()),
      fmt::arg("alpha", writer.alpha(request.filter.tuning.power)));

  Backend backend;
  backend.files = {{writer.name() + ".c", writer.fill(source)}};
  backend.workspace = workspace_size(request.data.make_kernel);
  backend.iteration_bound = request.data.summary.iteration_bound;
  backend.work = request.data.summary.work;
  backend.cost = fmt::format("Each iteration evaluates a network of {} weights once.",
                             request.data.summary.learned->size);
  return backend;
}

}  // namespace setcbf::internal
