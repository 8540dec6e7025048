#pragma once

#include "design/learned.hpp"
#include "learn/labels.hpp"
#include "setcbf/learn.hpp"

namespace setcbf::internal {

/// The layers of a network without biases that is 1 on the boundary of the labeller's set.
std::vector<Network::Layer> train_layers(const Labeller& labeller, const LearnOptions& options,
                                         Random& random, const Progress& progress);

}  // namespace setcbf::internal
