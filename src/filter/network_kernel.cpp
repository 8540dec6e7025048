// Runs the C text of a network's filter on the host.
#include <algorithm>
#include <cmath>

#include "filter/learned_design.hpp"

namespace setcbf::internal {
namespace {

using net_real = double;
#include "runtime/network_step.hpp"

/// The numbers that `net_view` lays out.
int net_workspace_size(const net_data* d) {
  return 4 * d->states + 2 * d->widest + 10 * d->inputs;
}

/// The most evaluations of the network in one step.
int net_evaluation_bound(const net_data* d) {
  return 4 + d->grid + 3 * net_halvings + d->inputs * (1 + net_polishing_halvings);
}

class NetworkKernel final : public Kernel {
 public:
  NetworkKernel(const net_data& data, double default_s, runtime::Arena<double>& arena)
      : data_(data), default_s_(default_s) {
    if (double* reals = arena.reals(net_workspace_size(&data_))) work_ = net_view(&data_, reals);
  }

  void reset() override { net_reset(&work_); }

  int step(const double* x, const double* u_des, double s, const Alpha& alpha, double* u,
           double* h) override {
    const double gauge = net_observe(&work_, x);
    const double barrier = 1 - gauge / data_.shrink;
    const bool good_s = s > 0 && s <= 1;
    const double fall = std::isfinite(gauge) ? (good_s ? s : default_s_) * alpha(barrier) : 0;
    *h = barrier;
    return net_decide(&work_, gauge, fall, good_s ? 1 : 0, u_des, u);
  }

  void next_state(double* y) const override {
    net_copy(work_.drift, data_.states, y);
    for (int j = 0; j < data_.inputs; ++j) {
      net_add_multiple(y, work_.best[j], data_.B + j * data_.states, data_.states);
    }
  }

  double gauge(const double* y) override { return net_gauge(&work_, y); }
  double* memory() override { return work_.memory; }

 private:
  net_data data_;
  double default_s_;
  net_work work_{};
};

net_rows network_rows(const runtime::Table<double>& table) {
  return {table.rows, table.stride, table.columns.data};
}

}  // namespace

NetworkTable network_table(const DesignData& design) {
  const Learned& learned = *design.record.learned;
  NetworkTable table;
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
  const Network& network = *design.record.learned->network;
  const NetworkTable table = network_table(design);
  const runtime::PlantData<double>& plant = design.filter.plant;
  const runtime::TuningData<double>& tuning = design.filter.tuning;
  const Eigen::Map<const Vector> weights(table.weights.data(),
                                         static_cast<Index>(table.weights.size()));
  const net_data data{plant.measured,
                      plant.states,
                      plant.inputs,
                      static_cast<int>(table.widths.size()),
                      table.widest,
                      network.grid,
                      plant.rate_limited ? 1 : 0,
                      design.storage.keep_integers(table.widths).data,
                      design.storage.keep(weights).data,
                      plant.x_eq.data,
                      plant.x_gain.data,
                      plant.u_eq.data,
                      plant.u_scale.data,
                      plant.A.data,
                      plant.B.data,
                      plant.input.lower.data,
                      plant.input.upper.data,
                      plant.rate.lower.data,
                      plant.rate.upper.data,
                      network.span.data(),
                      tuning.metric.data,
                      network_rows(plant.input.rows),
                      network_rows(plant.rate.rows),
                      table.tightening,
                      table.ceiling,
                      tuning.shrink,
                      tuning.guard,
                      runtime::Scalar<double>::kEpsilon,
                      runtime::Scalar<double>::kFarState};
  design.make_kernel = [data, s = tuning.s](runtime::Arena<double>& arena) {
    return std::make_unique<NetworkKernel>(data, s, arena);
  };
  return net_evaluation_bound(&data);
}

}  // namespace setcbf::internal
