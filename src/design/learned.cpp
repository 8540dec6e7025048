#include "design/learned.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "setcbf/error.hpp"

namespace setcbf::internal {

bool Network::homogeneous() const {
  return std::all_of(layers.begin(), layers.end(),
                     [](const Layer& layer) { return layer.bias.isZero(0); });
}

Index Network::weight_count() const {
  Index count = 0;
  for (const Layer& layer : layers) count += layer.weights.size() + layer.bias.size();
  return count;
}

Vector Network::operator()(const Matrix& states) const {
  constexpr Index kBlock = 256;
  Vector estimates(states.cols());
  for (Index first = 0; first < states.cols(); first += kBlock) {
    Matrix values = states.middleCols(first, std::min(kBlock, states.cols() - first));
    for (const Layer& layer : layers) {
      values = layer.weights * values;
      if (layer.bias.size() > 0) values.colwise() += layer.bias;
      values = values.unaryExpr([](double value) { return value < 0 ? 0 : value; });
    }
    estimates.segment(first, values.cols()) = values.row(0);
  }
  return estimates;
}

void validate(const Network& network, const Plant& plant) {
  if (network.layers.empty() || network.layers.size() > kMostNetworkLayers + 1) {
    throw InputError(fmt::format("the network has {} layers; it must have from 1 to {}",
                                 network.layers.size(), kMostNetworkLayers + 1));
  }
  Index width = plant.states();
  for (std::size_t k = 0; k < network.layers.size(); ++k) {
    const auto& [weights, bias] = network.layers[k];
    const auto fail = [k](const std::string& rule) {
      throw InputError(fmt::format("layer {} of the network {}", k + 1, rule));
    };
    if (weights.rows() == 0 || weights.cols() != width) {
      fail(fmt::format(
          "has {} by {} weights; it needs a row for each unit, and {} columns, one for "
          "each {}",
          weights.rows(), weights.cols(), width, k == 0 ? "state" : "unit of the layer before"));
    }
    width = weights.rows();
    if (bias.size() > 0 && bias.size() != width) {
      fail(fmt::format("has {} biases; it needs {}, or none", bias.size(), width));
    }
    if (!weights.allFinite() || !bias.allFinite()) fail("holds a number that is not finite");
    if (k + 1 == network.layers.size() && width != 1) {
      fail(fmt::format("has {} outputs; the last layer must have one, the gauge", width));
    }
  }
  if (network.weight_count() > kMostNetworkWeights) {
    throw InputError(fmt::format("the network has {} weights; it may have {}",
                                 network.weight_count(), kMostNetworkWeights));
  }
  if (network.grid < 2 || network.grid > kMostGridPoints) {
    throw InputError(fmt::format("the network's grid has {} points; it must have from 2 to {}",
                                 network.grid, kMostGridPoints));
  }
  if (network.span.size() != plant.inputs() || !network.span.allFinite() ||
      network.span.minCoeff() <= 0) {
    throw InputError("the network's span must hold one positive number for each input");
  }
}

}  // namespace setcbf::internal
