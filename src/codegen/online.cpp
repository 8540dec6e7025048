#include <fmt/core.h>

#include <type_traits>

#include "codegen/backend.hpp"
#include "codegen/data_printer.hpp"
#include "codegen/runtime_text.hpp"
#include "io/text/text.hpp"

namespace setcbf::internal {

namespace {

/// Up to these sizes, loops are unrolled and the scratch numbers are on the stack.
constexpr int kMostFixedStates = 12;
constexpr int kMostFixedVariables = 8;

constexpr const char* kOnlineSource = R"(#include "@NAME@.h"

#include "@NAME@_runtime.hpp"

namespace {{

namespace runtime = @NAME@_setcbf::runtime;

{tables}
constexpr runtime::FilterData<@NAME@_real> kFilter = {filter};

constexpr runtime::{type}<@NAME@_real> kSet = {set};

using Step = runtime::Step<@NAME@_real, {rows}, {states}, {inputs}, {variables}>;

}}  // namespace

void @INIT@(@NAME@_workspace* work) {{
  runtime::Arena<@NAME@_real> arena{{work->reals, work->ints}};
  Step(kFilter, kSet, arena).reset();
}}

int @STEP@(@NAME@_workspace* work, const @NAME@_real* x, const @NAME@_real* u_des,
    @NAME@_real s, @NAME@_real* u, @NAME@_real* h) {{
  runtime::Arena<@NAME@_real> arena{{work->reals, work->ints}};
  return Step(kFilter, kSet, arena)(x, u_des, s, {alpha}, u, h);
}}
)";

template <class Data>
Backend write_with(const Data& set, const CodeRequest& request) {
  SourceWriter& writer = request.writer;
  const runtime::FilterData<double>& filter = request.filter;
  const bool fixed =
      filter.tuning.variables <= kMostFixedVariables && filter.plant.outputs.inputs.rows == 0;
  const int inputs = fixed ? filter.plant.inputs : 0;

  Backend backend;
  backend.iteration_bound = request.data.summary.iteration_bound;
  backend.work = request.data.summary.work;
  std::vector<std::string> headers{"runtime/step.hpp", Data::kHeader};
  std::string rows;
  if constexpr (std::is_same_v<Data, runtime::HalfspaceData<double>>) {
    rows = fmt::format("runtime::Facets<@NAME@_real, {}>", inputs);
    backend.cost =
        fmt::format(inputs == 1 && filter.tuning.variables == 1
                        ? "A step takes a few passes over {} facets, and does not iterate."
                        : "Each iteration is one pass over {} facets.",
                    (set.mirrored ? 2 : 1) * set.facets.rows);
  } else {
    headers.emplace_back("runtime/cuts.hpp");
    rows = fmt::format("runtime::Cuts<@NAME@_real, runtime::{}<@NAME@_real>, {}>", Data::kOracle,
                       inputs);
    backend.cost =
        filter.tuning.pivots < runtime::kNoBudget
            ? fmt::format("Each iteration asks for a facet. A whole step takes at most {} pivots.",
                          filter.tuning.pivots)
            : fmt::format("Each iteration asks for a facet, in at most {} pivots.",
                          set.pivot_bound);
  }

  DataPrinter printer(writer);
  const std::string filter_text = printer.aggregate(filter, "filter");
  const std::string set_text = printer.aggregate(set, "set");
  const std::string alpha = filter.tuning.power == 1
                                ? "runtime::LinearAlpha{}"
                                : "runtime::PowerAlpha<@NAME@_real>{kFilter.tuning.power}";
  const std::string source = fmt::format(
      kOnlineSource, fmt::arg("tables", printer.tables()), fmt::arg("filter", filter_text),
      fmt::arg("type", Data::kType), fmt::arg("set", set_text), fmt::arg("rows", rows),
      fmt::arg("states", filter.plant.states <= kMostFixedStates ? filter.plant.states : 0),
      fmt::arg("inputs", inputs), fmt::arg("variables", fixed ? filter.tuning.variables : 0),
      fmt::arg("alpha", alpha));
  // A namespace of its own lets filters from different releases share a program.
  backend.files = {{writer.name() + ".cpp", writer.fill(source)},
                   {writer.name() + "_runtime.hpp",
                    replace_all("#pragma once\n\n" + runtime_text(headers),
                                "namespace setcbf::", "namespace " + writer.name() + "_setcbf::")}};

  // The portable kernel fixes no size that this code leaves open, and takes the same method for one
  // input, so it needs no less room.
  backend.workspace = workspace_size([&](auto& arena) {
    return std::unique_ptr<Kernel>(portable::new_kernel(filter, set, arena));
  });
  return backend;
}

}  // namespace

Backend write_online(const CodeRequest& request) {
  return std::visit([&](const auto& set) { return write_with(set, request); }, request.data.set);
}

}  // namespace setcbf::internal
