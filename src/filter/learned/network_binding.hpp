// The members of runtime/network/network_data.h, bound as in c99_binding.hpp.
#pragma once

#include <vector>

#include "filter/design_data.hpp"
#include "filter/layout/c99_binding.hpp"

namespace setcbf::internal {

namespace c99 {
#include "runtime/network/network_data.h"
}  // namespace c99

/// What a network's filter needs beside the plant.
struct NetworkTable {
  std::vector<int> widths;
  std::vector<double> weights;
  std::vector<double> span;
  int widest = 0;
  int grid = 0;
  double tightening = 1;
  double ceiling = 1;
};

/// Precondition: the record has a valid network.
NetworkTable network_table(const DesignData& design);

template <class Bind>
c99::net_data bind_network(const NetworkTable& table, const runtime::FilterData<double>& filter,
                           Bind&& bind) {
  const runtime::PlantData<double>& plant = filter.plant;
  const runtime::TuningData<double>& tuning = filter.tuning;
  c99::net_data net{};
  bind_plant(net.plant, plant, bind);
  bind("layers", net.layers, static_cast<int>(table.widths.size()));
  bind("widest", net.widest, table.widest);
  bind("grid", net.grid, table.grid);
  bind("widths", net.widths, table.widths);
  bind("weights", net.weights, table.weights);
  bind("A", net.A, plant.A);
  bind("B", net.B, plant.B);
  bind("span", net.span, table.span);
  bind("metric", net.metric, tuning.metric);
  bind("input_rows.count", net.input_rows.count, plant.input.rows.rows);
  bind("input_rows.stride", net.input_rows.stride, plant.input.rows.stride);
  bind("input_rows.columns", net.input_rows.columns, plant.input.rows.columns);
  bind("rate_rows.count", net.rate_rows.count, plant.rate.rows.rows);
  bind("rate_rows.stride", net.rate_rows.stride, plant.rate.rows.stride);
  bind("rate_rows.columns", net.rate_rows.columns, plant.rate.rows.columns);
  bind("tightening", net.tightening, table.tightening);
  bind("ceiling", net.ceiling, table.ceiling);
  bind("s", net.s, tuning.s);
  bind("shrink", net.shrink, tuning.shrink);
  bind("limit_margin", net.limit_margin, tuning.limit_margin);
  return net;
}

}  // namespace setcbf::internal
