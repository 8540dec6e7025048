#include <fmt/core.h>

#include <algorithm>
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

// An unnamed namespace lets the compiler drop and merge the runtime's functions.
#define SETCBF_ISA
{options}#include "@NAME@_runtime.hpp"

namespace {{

namespace runtime = @NAME@_setcbf::runtime;

{tables}
{data}
using Step = {step};

}}  // namespace

void @INIT@(@NAME@_workspace* work) {{
  runtime::Arena<@NAME@_real> arena{{work->reals, work->ints}};
  Step({arguments}, arena).reset();
}}

SETCBF_HOT int @STEP@(@NAME@_workspace* work, const @NAME@_real* x, const @NAME@_real* u_des,
    @NAME@_real s, @NAME@_real* u, @NAME@_real* h) {{
  runtime::Arena<@NAME@_real> arena{{work->reals, work->ints}};
  return Step({arguments}, arena)(x, u_des, s, {alpha}, u, h);
}}
)";

/// The constants of the source.
struct PrintedData {
  std::string tables;
  std::string definitions;
  const char* arguments;  ///< What a step is built from.
  const char* filter;
};

template <class Data>
PrintedData print_filter(const Data& set, const CodeRequest& request) {
  DataPrinter printer(request.writer);
  const std::string filter_text = printer.aggregate(request.filter, "filter");
  const std::string set_text = printer.aggregate(set, "set");
  return {printer.tables(),
          fmt::format("constexpr runtime::FilterData<@NAME@_real> kFilter = {};\n\n"
                      "constexpr runtime::{}<@NAME@_real> kSet = {};\n",
                      filter_text, Data::kType, set_text),
          "kFilter, kSet", "kFilter"};
}

/// The cells' structs are too many to fold into the code, so they count as tables.
PrintedData print_schedule(const char* type, const CodeRequest& request) {
  const ScheduleTables& schedule = *request.data.schedule;
  DataPrinter printer(request.writer);
  printer.share_tables();
  const std::string grid = printer.aggregate(schedule.grid, "grid");
  std::string cells;
  std::visit(
      [&](const auto& all) {
        for (std::size_t k = 0; k < all.size(); ++k)
          cells += printer.aggregate(all[k], fmt::format("cell{}", k)) + ",\n";
      },
      schedule.cells);
  request.writer.count_bytes(printer.struct_bytes());
  return {
      printer.tables(),
      fmt::format("constexpr runtime::GridData<@NAME@_real> kGrid = {};\n\n"
                  "constexpr runtime::CellData<@NAME@_real, runtime::{}> kCells[] = {{\n{}}};\n",
                  grid, type, cells),
      "kGrid, kCells", "kCells->filter"};
}

bool has_output_rows(const DesignData& data) {
  return data.filter.plant.outputs.inputs.rows > 0 ||
         std::any_of(data.cells.begin(), data.cells.end(),
                     [](const Design& cell) { return has_output_rows(data_of(cell)); });
}

template <class Data>
Backend write_with(const Data& set, const CodeRequest& request) {
  SourceWriter& writer = request.writer;
  const runtime::FilterData<double>& filter = request.filter;
  const bool fixed =
      filter.tuning.variables <= kMostFixedVariables && !has_output_rows(request.data);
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

  const std::optional<ScheduleTables>& schedule = request.data.schedule;
  const PrintedData data =
      schedule ? print_schedule(Data::kType, request) : print_filter(set, request);
  const std::string sizes =
      fmt::format("{}, {}, {}", filter.plant.states <= kMostFixedStates ? filter.plant.states : 0,
                  inputs, fixed ? filter.tuning.variables : 0);
  const std::string step = schedule
                               ? fmt::format("runtime::Schedule<@NAME@_real, {}, runtime::{}, {}>",
                                             rows, Data::kType, sizes)
                               : fmt::format("runtime::Step<@NAME@_real, {}, {}>", rows, sizes);
  const std::string alpha =
      filter.tuning.power == 1
          ? "runtime::LinearAlpha{}"
          : fmt::format("runtime::PowerAlpha<@NAME@_real>{{{}.tuning.power}}", data.filter);
  // With a method of its own for few inputs, the general solver seldom runs, and may be small.
  const bool small = std::is_same_v<Data, runtime::HalfspaceData<double>> && fixed &&
                     filter.tuning.variables == inputs && inputs <= 2;
  const std::string source = fmt::format(
      kOnlineSource, fmt::arg("options", small ? "#define SETCBF_SMALL_CODE\n" : ""),
      fmt::arg("tables", data.tables), fmt::arg("data", data.definitions), fmt::arg("step", step),
      fmt::arg("arguments", data.arguments), fmt::arg("alpha", alpha));
  if (schedule) headers.emplace_back("runtime/schedule.hpp");
  // A namespace of its own lets filters from different releases share a program.
  backend.files = {{writer.name() + ".cpp", writer.fill(source)},
                   {writer.name() + "_runtime.hpp",
                    replace_all("#pragma once\n\n" + runtime_text(headers),
                                "namespace setcbf::", "namespace " + writer.name() + "_setcbf::")}};

  // The portable kernel fixes no size that this code leaves open, and takes the same method for one
  // input, so it needs no less room.
  backend.workspace = workspace_size([&](auto& arena) {
    return schedule ? request.data.make_kernel(arena)
                    : std::unique_ptr<Kernel>(portable::new_kernel(filter, set, arena));
  });
  return backend;
}

}  // namespace

Backend write_online(const CodeRequest& request) {
  return std::visit([&](const auto& set) { return write_with(set, request); }, request.data.set);
}

}  // namespace setcbf::internal
