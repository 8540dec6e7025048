// Learned barriers (docs/learning.md).
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "setcbf/design.hpp"
#include "setcbf/types.hpp"

namespace setcbf {

enum class LearnedModel {
  facets,  ///< A small polytope that is itself proved invariant.
  mlp,     ///< A ReLU network.
};

struct LearnOptions {
  LearnedModel model = LearnedModel::facets;

  /// The largest error of the gauge to accept, as a share of the set's size, in (0, 1). A model
  /// that misses it is refused. Without it, `facets` aims at 0.01 and settles for what its budget
  /// allows, and `mlp` accepts up to 0.25.
  std::optional<double> error;

  int max_facets = 400;  ///< facets: the budget.

  int width = 48;         ///< mlp: the units in each hidden layer.
  int depth = 4;          ///< mlp: the number of hidden layers.
  int samples = 100'000;  ///< mlp: labelled rays to train on. A tenth as many more are held out.
  int epochs = 20;        ///< mlp: passes over them.
  int grid = 128;         ///< mlp: the inputs that a step tries before it refines the best.
  std::filesystem::path weights;  ///< mlp: a network to import in place of training one.

  std::uint64_t seed = 0;
  int threads = 0;  ///< 0 is one per core. The result does not depend on it.
};

/// Fits a model to the gauge of a design, and returns the design that filters with it. Its summary
/// tells what is proved from what was sampled. Throws InputError or Refusal.
Design learn(const Design& design, const LearnOptions& options = {}, const Progress& progress = {});

}  // namespace setcbf
