// The sparsity that keeps a zonotope's linear program small: each generator lives in one block of
// states, and couplings that are too weak to matter are bounded instead of modelled.
#pragma once

#include <vector>

#include "model/plant.hpp"

namespace setcbf::internal {

using Blocks = std::vector<std::vector<int>>;

/// The limits -below <= normal * v <= above, with a unit normal. One side may be infinite.
struct Slab {
  Vector normal;
  double below = kInfinity;
  double above = kInfinity;
};

/// The limits rows * v <= 1, with parallel rows joined.
std::vector<Slab> slabs(const Matrix& rows);

struct ZonotopeSparsity {
  Blocks blocks;
  Blocks inputs;  ///< For each block, the inputs that its generators may use.

  /// The plant without its weak couplings.
  Matrix A;
  Matrix B;
  Matrix disturbance;     ///< [centre, generators] of W; no columns without one.
  Vector coupling_bound;  ///< Within the limits, the weak couplings add at most this to each state.

  std::vector<Slab> state_limits;
  std::vector<Slab> input_limits;

  /// Whether the limits and the disturbance are all symmetric about the equilibrium.
  bool symmetric() const;

  /// The equations that one generator adds to the program, on average.
  double equations_per_generator() const;
};

/// With `sparse` false nothing is dropped, and every generator may use every input.
ZonotopeSparsity choose_sparsity(const Plant& plant, const Blocks& blocks, bool sparse);

/// The inputs that act on these states about as strongly as on any.
std::vector<int> inputs_of(const Plant& plant, const std::vector<int>& states);

Blocks whole_plant(Index states);

/// Ways to split the states into subsystems, from the smallest that have inputs of their own to
/// the whole plant.
std::vector<Blocks> partitions(const Plant& plant);

/// What acts between the blocks, as a share of what acts within them.
double coupling(const Plant& plant, const Blocks& blocks);

/// How much of its state the plant changes in one step, in (0, 1].
double plant_rate(const Plant& plant);

}  // namespace setcbf::internal
