// Runs the C text of a network's filter on the host.
#include <algorithm>
#include <cmath>

#include "filter/layout/work_bound.hpp"
#include "filter/learned/learned_design.hpp"
#include "filter/learned/network_binding.hpp"

namespace setcbf::internal {
namespace {

using c99::net_data;
using c99::net_rows;
using c99::scalar;
#include "runtime/network/network_step.h"

/// The most evaluations of the network in one step.
int net_evaluation_bound(const net_data* d) {
  return 4 + d->grid + 3 * net_halvings + d->plant.inputs * (1 + net_polishing_halvings);
}

class NetworkKernel final : public Kernel {
 public:
  NetworkKernel(const net_data& data, runtime::Arena<double>& arena)
      : data_(data), work_(net_view(&data_, arena.reals(net_view(&data_, nullptr).size))) {}

  void reset() override { frame_reset_memory(&data_.plant, work_.memory); }

  int step(const double* x, const double* u_des, double s, const Alpha& alpha, double* u,
           double* h) override {
    const double gauge = net_observe(&work_, x);
    const int valid_s = frame_is_valid_s(s);
    const double fall =
        std::isfinite(gauge) ? (valid_s != 0 ? s : data_.s) * alpha(1 - gauge / data_.shrink) : 0;
    *h = 1 - gauge * work_.stretch / data_.shrink;
    return net_decide(&work_, gauge, fall, valid_s, u_des, u);
  }

  void next_state(double* y) const override {
    net_next_state(&work_, work_.best, y);
    for (int i = 0; i < data_.plant.states; ++i) y[i] *= work_.stretch;
  }

  double gauge(const double* y) override { return net_gauge(&work_, y); }
  double* memory() override { return work_.memory; }

 private:
  net_data data_;
  net_work work_;
};

}  // namespace

NetworkTable network_table(const DesignData& design) {
  const Learned& learned = *design.record.learned;
  NetworkTable table;
  table.grid = learned.network->grid;
  table.span.assign(learned.network->span.begin(), learned.network->span.end());
  for (const Network::Layer& layer : learned.network->layers) {
    const Index width = layer.weights.rows();
    table.widths.push_back(static_cast<int>(width));
    table.widest = std::max(table.widest, table.widths.back());
    table.weights.insert(table.weights.end(), layer.bias.begin(), layer.bias.end());
    table.weights.resize(table.weights.size() + width - layer.bias.size());
    table.weights.insert(table.weights.end(), layer.weights.data(),
                         layer.weights.data() + layer.weights.size());
  }
  // An estimate of up to 1 - error - disturbance leaves the disturbed next state in the set.
  table.tightening = 1 / (1 - learned.error);
  const double room = 1 - learned.error - network_float_error(design) - disturbance_gauge(design) -
                      network_margin(design);
  table.ceiling = std::max(0.0, room) * table.tightening;
  return table;
}

int use_network_kernel(DesignData& design) {
  const auto table = std::make_shared<const NetworkTable>(network_table(design));
  const net_data data = bind_network(*table, design.filter, Assign{});
  design.make_kernel = [data, table](runtime::Arena<double>& arena) {
    return std::make_unique<NetworkKernel>(data, arena);
  };
  const runtime::PlantData<double>& plant = design.filter.plant;
  const double m = plant.inputs;
  const double limits = (plant.input.rows.rows + plant.rate.rows.rows) * (3 * m + 2);
  const double each =
      static_cast<double>(table->weights.size()) + plant.states * m + limits + m * (m + 8) + 10;
  const double work = frame_work(plant) + net_evaluation_bound(&data) * each;
  design.summary.work = {work, work, 0};
  return net_evaluation_bound(&data);
}

}  // namespace setcbf::internal
