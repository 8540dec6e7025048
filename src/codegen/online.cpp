#include <fmt/core.h>

#include <set>
#include <type_traits>

#include "codegen/backend.hpp"

namespace setcbf::internal {

namespace {

/// Up to these sizes, loops are unrolled and the scratch numbers are on the stack.
constexpr int kMostFixedStates = 12;
constexpr int kMostFixedVariables = 3;

/// Appends a runtime header after those that it includes, each once.
void append_runtime(const std::string& header, std::set<std::string>& seen, std::string& text) {
  if (!seen.insert(header).second) return;
  constexpr std::string_view kInclude = "#include \"";
  std::string own;
  for (std::string_view rest = runtime_source(header); !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    if (line.substr(0, kInclude.size()) == kInclude) {
      const std::string_view quoted = line.substr(kInclude.size());
      append_runtime(std::string(quoted.substr(0, quoted.find('"'))), seen, text);
    } else if (line != "#pragma once") {
      own.append(line).push_back('\n');
    }
  }
  text += own + '\n';
}

/// Turns the runtime's data structs into tables and an initialiser.
class DataPrinter {
 public:
  explicit DataPrinter(SourceWriter& writer) : writer_(writer) {}

  const std::string& tables() const { return tables_; }

  template <class Struct>
  std::string print(const Struct& data, const std::string& path, int depth = 1) {
    std::string text = "{\n";
    const std::string indent(4 * static_cast<std::size_t>(depth), ' ');
    Struct::fields(data, [&](const char* field, const auto& member) {
      text += fmt::format("{}/* {} */ {},\n", indent, field,
                          print(member, path + '_' + field, depth + 1));
    });
    return text + indent.substr(4) + '}';
  }

 private:
  static std::string print(bool value, const std::string& /*path*/, int /*depth*/) {
    return value ? "true" : "false";
  }
  static std::string print(int value, const std::string& /*path*/, int /*depth*/) {
    return std::to_string(value);
  }
  std::string print(double value, const std::string& /*path*/, int /*depth*/) {
    return writer_.real(value);
  }

  std::string print(const runtime::Array<double>& array, const std::string& path, int /*depth*/) {
    if (array.size == 0) return "{nullptr, 0}";
    tables_ += array.size >= 8 ? "alignas(32) " : "";
    tables_ += writer_.reals(path, Eigen::Map<const Vector>(array.data, array.size));
    return fmt::format("{{{}, {}}}", path, array.size);
  }

  std::string print(const runtime::Array<int>& array, const std::string& path, int /*depth*/) {
    if (array.size == 0) return "{nullptr, 0}";
    tables_ += writer_.integers(path, {array.data, array.data + array.size});
    return fmt::format("{{{}, {}}}", path, array.size);
  }

  SourceWriter& writer_;
  std::string tables_;
};

constexpr const char* kOnlineSource = R"(#include "@NAME@.h"

#include "@NAME@_runtime.hpp"

namespace {{

namespace runtime = @NAME@_setcbf::runtime;

{tables}
constexpr runtime::FilterData<@NAME@_real> kFilter = {filter};

constexpr runtime::{type}<@NAME@_real> kSet = {set};

using Step = runtime::Step<@NAME@_real, {rows}, {states}, {inputs}, {variables}>;

}}  // namespace

void @NAME@_init(@NAME@_workspace* work) {{
  runtime::Arena<@NAME@_real> arena{{work->reals, work->ints}};
  Step(kFilter, kSet, arena).reset();
}}

int @NAME@_step(@NAME@_workspace* work, const @NAME@_real* x, const @NAME@_real* u_des,
    @NAME@_real s, @NAME@_real* u, @NAME@_real* h) {{
  runtime::Arena<@NAME@_real> arena{{work->reals, work->ints}};
  return Step(kFilter, kSet, arena)(x, u_des, s, {alpha}, u, h);
}}
)";

template <class Data>
Backend write_with(const Data& set, const CodeRequest& request) {
  SourceWriter& writer = request.writer;
  const runtime::FilterData<double>& filter = request.filter;
  const bool fixed = filter.tuning.variables <= kMostFixedVariables;
  const int inputs = fixed ? filter.plant.inputs : 0;

  Backend backend;
  backend.iteration_bound = request.data.summary.iteration_bound;
  std::set<std::string> seen;
  std::string runtime_text = "#pragma once\n\n";
  append_runtime("runtime/step.hpp", seen, runtime_text);
  append_runtime(Data::kHeader, seen, runtime_text);
  std::string rows;
  if constexpr (std::is_same_v<Data, runtime::HalfspaceData<double>>) {
    rows = fmt::format("runtime::Facets<@NAME@_real, {}>", inputs);
    backend.cost = fmt::format("Each iteration is one pass over {} facets.", set.facets.rows);
  } else {
    append_runtime("runtime/cuts.hpp", seen, runtime_text);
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
  const std::string filter_text = printer.print(filter, "filter");
  const std::string set_text = printer.print(set, "set");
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
                    replace_all(runtime_text,
                                "namespace setcbf::", "namespace " + writer.name() + "_setcbf::")}};

  // The portable kernel fixes no size that this code leaves open, so it needs no less room.
  runtime::Arena<double> counter;
  const std::unique_ptr<Kernel> sized(portable::new_kernel(filter, set, counter));
  backend.reals = counter.reals_used;
  backend.ints = counter.ints_used;
  return backend;
}

}  // namespace

Backend write_online(const CodeRequest& request) {
  return std::visit([&](const auto& set) { return write_with(set, request); },
                    request.data.set.data);
}

}  // namespace setcbf::internal
