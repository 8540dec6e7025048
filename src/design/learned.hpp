#pragma once

#include <optional>
#include <vector>

#include "base/types.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

/// Estimates the gauge of a normalised state. Each layer but the last is followed by a ReLU, and
/// a negative output counts as 0.
struct Network {
  struct Layer {
    Matrix weights;
    Vector bias;  ///< Empty stands for 0.

    template <class Self, class Visit>
    static void fields(Self& self, Visit&& visit) {
      visit("weights", self.weights);
      visit("bias", self.bias);
    }
  };

  std::vector<Layer> layers;
  int grid = 0;  ///< The inputs that a step tries.
  Vector span;   ///< How far the search goes, in scaled units, where an input has no bound.

  /// Without biases the estimate scales with the state, as the gauge does.
  bool homogeneous() const;
  Index weight_count() const;

  /// One estimate for each column.
  Vector operator()(const Matrix& states) const;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("layers", self.layers);
    visit("grid", self.grid);
    visit("span", self.span);
  }
};

constexpr Index kMostNetworkWeights = 10'000'000;
constexpr int kMostNetworkLayers = 64;
constexpr int kMostGridPoints = 100'000;

/// Throws InputError unless the network fits the plant and its numbers are finite.
void validate(const Network& network, const Plant& plant);

/// A model of a set's gauge, and what the record claims of it. It has one of the two optionals.
struct Learned {
  std::optional<SafeSet> source;   ///< The record's own set is a polytope fitted to this one.
  std::optional<Network> network;  ///< Stands in for the gauge of the record's own set.

  /// On |model - gauge| / gauge. For a network with biases it is on the plain difference, with
  /// both cut off at 1.
  double error = 0;
  bool error_proved = false;  ///< Otherwise it is the largest that was seen.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("source", self.source);
    visit("network", self.network);
    visit("error", self.error);
    visit("error_proved", self.error_proved);
  }
};

}  // namespace setcbf::internal
