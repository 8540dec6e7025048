// The filter of a learned network, as plain C99: the host's own text, with the design's data.
#include <fmt/core.h>

#include <algorithm>

#include "codegen/backend.hpp"
#include "filter/learned_design.hpp"

namespace setcbf::internal {
namespace {

constexpr const char* kNetworkSource = R"(#include "@NAME@.h"

#include <math.h>

typedef @NAME@_real net_real;

{step}
{tables}
static const struct net_data data = {{
{members}}};

void @NAME@_init(@NAME@_workspace *work) {{
  const struct net_work view = net_view(&data, work->reals);
  net_reset(&view);
}}

int @NAME@_step(@NAME@_workspace *work, const @NAME@_real *x, const @NAME@_real *u_des,
    @NAME@_real s, @NAME@_real *u, @NAME@_real *h) {{
  struct net_work view = net_view(&data, work->reals);
  const net_real gauge = net_observe(&view, x);
  const net_real barrier = 1 - gauge / data.shrink;
  const int good_s = s > 0 && s <= 1;
  const net_real fall = (good_s ? s : @NAME@_DEFAULT_S) * {alpha};
  *h = barrier;
  return net_decide(&view, gauge, net_all_finite(&gauge, 1) ? fall : 0, good_s, u_des, u);
}}
)";

/// Collects the tables, and the designated initialisers of a net_data.
class NetworkPrinter {
 public:
  explicit NetworkPrinter(SourceWriter& writer) : writer_(writer) {}

  void count(const char* member, Index value) { add(member, std::to_string(value)); }
  void real(const char* member, double value) { add(member, writer_.real(value)); }

  void integers(const char* member, const std::vector<int>& values) {
    tables += writer_.integers(table_name(member), values);
    add(member, table_name(member));
  }

  void reals(const std::string& member, const double* values, Index size) {
    tables += writer_.reals(table_name(member), Eigen::Map<const Vector>(values, size));
    add(member, table_name(member));
  }

  void reals(const std::string& member, const runtime::Array<double>& array) {
    reals(member, array.data, array.size);
  }

  void rows(const std::string& member, const runtime::Table<double>& table) {
    add(member + ".count", std::to_string(table.rows));
    add(member + ".stride", std::to_string(table.stride));
    reals(member + ".columns", table.columns);
  }

  std::string tables;
  std::string members;

 private:
  static std::string table_name(const std::string& member) {
    return "table_" + replace_all(member, ".", "_");
  }

  void add(const std::string& member, const std::string& value) {
    members += fmt::format("    .{} = {},\n", member, value);
  }

  SourceWriter& writer_;
};

void print_network_plant(NetworkPrinter& printer, const runtime::PlantData<double>& plant) {
  printer.count("measured", plant.measured);
  printer.count("states", plant.states);
  printer.count("inputs", plant.inputs);
  printer.count("rate_limited", plant.rate_limited ? 1 : 0);
  printer.reals("x_eq", plant.x_eq);
  printer.reals("x_gain", plant.x_gain);
  printer.reals("u_eq", plant.u_eq);
  printer.reals("u_scale", plant.u_scale);
  printer.reals("A", plant.A);
  printer.reals("B", plant.B);
  printer.reals("input_lower", plant.input.lower);
  printer.reals("input_upper", plant.input.upper);
  printer.reals("rate_lower", plant.rate.lower);
  printer.reals("rate_upper", plant.rate.upper);
  printer.rows("input_rows", plant.input.rows);
  printer.rows("rate_rows", plant.rate.rows);
}

void print_network_search(NetworkPrinter& printer, const CodeRequest& request) {
  using runtime::Scalar;
  const Network& network = *request.data.record.learned->network;
  const NetworkTable table = network_table(request.data);
  const runtime::TuningData<double>& tuning = request.filter.tuning;
  const bool single = request.writer.single();
  printer.count("layers", static_cast<Index>(table.widths.size()));
  printer.count("widest", table.widest);
  printer.count("grid", network.grid);
  printer.integers("widths", table.widths);
  printer.reals("weights", table.weights.data(), static_cast<Index>(table.weights.size()));
  printer.reals("span", network.span.data(), network.span.size());
  printer.reals("metric", tuning.metric);
  printer.real("tightening", table.tightening);
  printer.real("ceiling", table.ceiling);
  printer.real("shrink", tuning.shrink);
  printer.real("guard", tuning.guard);
  printer.real("epsilon", single ? Scalar<float>::kEpsilon : Scalar<double>::kEpsilon);
  printer.real("furthest", single ? Scalar<float>::kFarState : Scalar<double>::kFarState);
}

}  // namespace

Backend write_network(const CodeRequest& request) {
  SourceWriter& writer = request.writer;
  NetworkPrinter printer(writer);
  print_network_plant(printer, request.filter.plant);
  print_network_search(printer, request);
  const double power = request.filter.tuning.power;
  const std::string alpha =
      power == 1
          ? "barrier"
          : fmt::format("copysign@f@(pow@f@(fabs@f@(barrier), {}), barrier)", writer.real(power));
  const std::string source =
      fmt::format(kNetworkSource, fmt::arg("step", runtime_source("runtime/network_step.hpp")),
                  fmt::arg("tables", printer.tables), fmt::arg("members", printer.members),
                  fmt::arg("alpha", alpha));

  Backend backend;
  backend.files = {{writer.name() + ".c", writer.fill(source)}};
  runtime::Arena<double> counter;
  request.data.make_kernel(counter);
  backend.reals = counter.reals_used;
  backend.iteration_bound = request.data.summary.iteration_bound;
  backend.cost = fmt::format("Each iteration evaluates a network of {} weights once.",
                             request.data.summary.learned->size);
  return backend;
}

}  // namespace setcbf::internal
