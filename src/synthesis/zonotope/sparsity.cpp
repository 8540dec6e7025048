#include "synthesis/zonotope/sparsity.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "base/linalg.hpp"
#include "sets/zonotope_factors.hpp"

namespace setcbf::internal {
namespace {

/// Couplings between blocks, as shares of `plant_rate`. Weak ones are bounded as a box, and
/// strong ones may be cancelled by the inputs of the block that they reach.
constexpr double kWeakCoupling = 3e-3;
constexpr double kStrongCoupling = 2e-2;

double largest_entry(const Matrix& values) {
  return values.size() == 0 ? 0 : values.cwiseAbs().maxCoeff();
}

/// A bound on each component from the limits on it alone.
Vector component_bounds(const std::vector<Slab>& limits, Index size) {
  Vector bounds = Vector::Constant(size, kInfinity);
  for (const Slab& slab : limits) {
    Index i = 0;
    if (slab.normal.maxCoeff(&i) == 1) bounds(i) = std::max(slab.below, slab.above);
  }
  return bounds;
}

/// Clears each column in the blocks that it barely reaches, and adds their effect to
/// `coupling_bound`.
void drop_weak(Matrix& matrix, const Vector& bounds, const Blocks& blocks, double weak,
               Vector& coupling_bound) {
  for (Index j = 0; j < matrix.cols(); ++j) {
    const double strongest = largest_entry(matrix.col(j));
    for (const std::vector<int>& block : blocks) {
      const double strength = largest_entry(matrix(block, j));
      if (!(strength * bounds(j) <= weak) || strength > 0.1 * strongest) continue;
      for (const int i : block) {
        coupling_bound(i) += std::abs(matrix(i, j)) * bounds(j);
        matrix(i, j) = 0;
      }
    }
  }
}

std::vector<int> states_reached(const Plant& plant, const Blocks& blocks,
                                const std::vector<int>& from) {
  const double strong = kStrongCoupling * plant_rate(plant);
  std::vector<int> reached;
  for (const std::vector<int>& block : blocks) {
    if (block != from && largest_entry(plant.A(block, from)) < strong) continue;
    reached.insert(reached.end(), block.begin(), block.end());
  }
  return reached;
}

/// The inputs whose largest effect is on one of these states.
std::vector<int> inputs_owned(const Plant& plant, const std::vector<int>& states) {
  std::vector<int> owned;
  for (int l = 0; l < plant.inputs(); ++l) {
    Index strongest = 0;
    if (plant.B.col(l).cwiseAbs().maxCoeff(&strongest) == 0) continue;
    if (std::count(states.begin(), states.end(), strongest) > 0) owned.push_back(l);
  }
  return owned;
}

bool self_sufficient(const Plant& plant, const std::vector<int>& states) {
  const std::vector<int> owned = inputs_owned(plant, states);
  if (owned.empty()) return false;
  const auto n = static_cast<Index>(states.size());
  const auto m = static_cast<Index>(owned.size());
  return lqr(plant.A(states, states), plant.B(states, owned), Matrix::Identity(n, n),
             Matrix::Identity(m, m))
      .has_value();
}

/// Joins each block for which `wants` holds with the one that drives it most. Under `in_pairs`
/// no block is joined twice.
template <class Wants>
Blocks join_to_drivers(const Plant& plant, const Blocks& blocks, bool in_pairs, Wants wants) {
  Matrix links = Matrix::Zero(plant.states(), static_cast<Index>(blocks.size()));
  Blocks owned;
  for (const std::vector<int>& block : blocks) owned.push_back(inputs_owned(plant, block));
  std::vector<bool> taken(blocks.size());
  for (int b = 0; b < links.cols(); ++b) {
    for (const int i : blocks[b]) links(i, b) = 1;
    if (taken[b] || !wants(blocks[b])) continue;
    Vector drive = Vector::Zero(links.cols());
    for (int other = 0; other < links.cols(); ++other) {
      if (other == b || taken[other]) continue;
      drive(other) = std::max(largest_entry(plant.A(blocks[b], blocks[other])),
                              largest_entry(plant.B(blocks[b], owned[other])));
    }
    Index driver = 0;
    if (drive.maxCoeff(&driver) == 0) continue;
    links(blocks[driver][0], b) = 1;
    taken[b] = taken[driver] = in_pairs;
  }
  return joined_rows(links);
}

}  // namespace

std::vector<Slab> slabs(const Matrix& rows) {
  std::vector<Slab> result;
  std::map<std::vector<double>, std::size_t> places;
  for (Index i = 0; i < rows.rows(); ++i) {
    const double length = rows.row(i).norm();
    if (length == 0) continue;
    std::vector<double> key;
    double sign = 0;
    for (Index j = 0; j < rows.cols(); ++j) {
      const double rounded = std::round(1e12 * rows(i, j) / length);
      if (sign == 0 && rounded != 0) sign = rounded > 0 ? 1 : -1;
      key.push_back(sign * rounded);
    }
    const auto [place, is_new] = places.emplace(key, result.size());
    if (is_new) result.push_back({sign * rows.row(i).transpose() / length});
    double& bound = sign > 0 ? result[place->second].above : result[place->second].below;
    bound = std::min(bound, 1 / length);
  }
  return result;
}

bool ZonotopeSparsity::symmetric() const {
  const auto even = [](const Slab& slab) {
    return std::abs(slab.above - slab.below) <= 1e-9 * std::min(slab.above, slab.below);
  };
  return std::all_of(state_limits.begin(), state_limits.end(), even) &&
         std::all_of(input_limits.begin(), input_limits.end(), even) &&
         (disturbance.cols() == 0 || disturbance.col(0).isZero(1e-15));
}

double ZonotopeSparsity::equations_per_generator() const {
  double sum = 0;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    for (const std::vector<int>& other : blocks) {
      const double effect = largest_entry(A(other, blocks[b])) + largest_entry(B(other, inputs[b]));
      if (effect == 0 && other != blocks[b]) continue;
      sum += static_cast<double>(other.size() * blocks[b].size());
    }
  }
  return sum / static_cast<double>(A.rows());
}

ZonotopeSparsity choose_sparsity(const Plant& plant, const Blocks& blocks, bool sparse) {
  const Index n = plant.states();
  ZonotopeSparsity sparsity;
  sparsity.blocks = blocks;
  sparsity.A = plant.A;
  sparsity.B = plant.B;
  sparsity.coupling_bound = Vector::Zero(n);
  sparsity.state_limits = slabs(plant.state_rows);
  sparsity.input_limits = slabs(plant.input_rows);
  sparsity.disturbance.resize(n, 0);
  if (!plant.disturbance.empty()) {
    sparsity.disturbance.resize(n, 1 + plant.disturbance.generators.cols());
    sparsity.disturbance << plant.disturbance.center, plant.disturbance.generators;
  }
  std::vector<int> every_input(plant.inputs());
  std::iota(every_input.begin(), every_input.end(), 0);
  sparsity.inputs.assign(blocks.size(), every_input);
  if (!sparse || blocks.size() == 1) return sparsity;

  const double weak = kWeakCoupling * plant_rate(plant);
  drop_weak(sparsity.A, component_bounds(sparsity.state_limits, n), blocks, weak,
            sparsity.coupling_bound);
  drop_weak(sparsity.B, component_bounds(sparsity.input_limits, plant.inputs()), blocks, weak,
            sparsity.coupling_bound);
  drop_weak(sparsity.disturbance, Vector::Ones(sparsity.disturbance.cols()), blocks, 0.1 * weak,
            sparsity.coupling_bound);
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    sparsity.inputs[b] = inputs_of(plant, states_reached(plant, blocks, blocks[b]));
  }
  return sparsity;
}

std::vector<int> inputs_of(const Plant& plant, const std::vector<int>& states) {
  std::vector<int> inputs;
  for (int l = 0; l < plant.inputs(); ++l) {
    const double strength = largest_entry(plant.B(states, l));
    if (strength > 0.3 * largest_entry(plant.B.col(l))) inputs.push_back(l);
  }
  return inputs;
}

Blocks whole_plant(Index states) {
  return joined_rows(Matrix::Ones(states, 1));
}

std::vector<Blocks> partitions(const Plant& plant) {
  const Index n = plant.states();
  Blocks blocks = joined_rows(Matrix::Identity(n, n));
  for (std::size_t before = 0; before != blocks.size();) {
    before = blocks.size();
    blocks = join_to_drivers(plant, blocks, false, [&](const std::vector<int>& block) {
      return !self_sufficient(plant, block);
    });
  }
  std::vector<Blocks> result;
  while (result.empty() || blocks.size() < result.back().size()) {
    result.push_back(blocks);
    blocks = join_to_drivers(plant, blocks, true, [](const std::vector<int>&) { return true; });
  }
  if (blocks.size() > 1) result.push_back(whole_plant(n));
  return result;
}

double coupling(const Plant& plant, const Blocks& blocks) {
  const Matrix change = plant.A - Matrix::Identity(plant.states(), plant.states());
  double within = 0;
  for (const std::vector<int>& block : blocks) {
    within += change(block, block).squaredNorm() +
              plant.B(block, inputs_owned(plant, block)).squaredNorm();
  }
  const double between = change.squaredNorm() + plant.B.squaredNorm() - within;
  return between > 0 ? std::sqrt(between / within) : 0;
}

double plant_rate(const Plant& plant) {
  const Matrix change = plant.A - Matrix::Identity(plant.states(), plant.states());
  return std::clamp(std::max(largest_entry(change), largest_entry(plant.B)), 1e-6, 1.0);
}

}  // namespace setcbf::internal
