#include "synthesis/structure/subsystems.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/linalg.hpp"
#include "model/groups.hpp"

namespace setcbf::internal {
namespace {

/// The side of state j that raises no limit; 2 where no limit holds it, and 0 where both do.
int side_by_limits(const Matrix& limits, Index j) {
  const bool up = limits.rows() == 0 || limits.col(j).maxCoeff() <= 0;
  const bool down = limits.rows() == 0 || limits.col(j).minCoeff() >= 0;
  return up && down ? 2 : up ? 1 : down ? -1 : 0;
}

}  // namespace

std::vector<Subsystem> independent_subsystems(const Model& model) {
  const Plant& plant = model.plant;
  const auto n = static_cast<int>(plant.states());
  Matrix dynamics = beside(plant.A, plant.B);
  dynamics.diagonal().setOnes();
  const std::vector<int>& free = model.frame.free;
  std::vector<Subsystem> groups;
  for (const std::vector<Index>& members : coupled_groups(stack(dynamics, plant.joint_rows()))) {
    Subsystem& group = groups.emplace_back();
    for (const Index member : members) {
      const auto j = static_cast<int>(member);
      if (j >= n) group.inputs.push_back(j - n);
      if (j < n && std::find(free.begin(), free.end(), j) == free.end()) group.states.push_back(j);
    }
  }
  const auto whole = std::stable_partition(groups.begin(), groups.end(), [&](const Subsystem& one) {
    return !one.inputs.empty() && !one.states.empty() && one.states[0] < model.sampled.A.rows();
  });
  const auto kept = std::max(whole, groups.begin() + 1);
  Subsystem& first = groups.front();
  for (auto rest = kept; rest != groups.end(); ++rest) {
    first.states.insert(first.states.end(), rest->states.begin(), rest->states.end());
    first.inputs.insert(first.inputs.end(), rest->inputs.begin(), rest->inputs.end());
  }
  std::sort(first.states.begin(), first.states.end());
  std::sort(first.inputs.begin(), first.inputs.end());
  groups.erase(kept, groups.end());
  return groups;
}

Index measured_states(const Model& model, const Subsystem& subsystem) {
  const auto measured = [&](int state) { return state < model.sampled.A.rows(); };
  return std::count_if(subsystem.states.begin(), subsystem.states.end(), measured);
}

std::string subsystems_note(std::size_t count) {
  return fmt::format("The plant has {} independent subsystems, each with a set of its own.", count);
}

Plant restricted(const Plant& plant, const Subsystem& subsystem) {
  const Matrix states = selection(subsystem.states, plant.states());
  const Matrix inputs = selection(subsystem.inputs, plant.inputs());
  Plant result;
  result.A = states * plant.A * states.transpose();
  result.B = states * plant.B * inputs.transpose();
  result.set_limits(plant.joint_rows() * diagonal_blocks(states, inputs).transpose());
  result.disturbance = plant.disturbance.mapped(states);
  return result;
}

// A state that no limit holds takes its side from one that it acts on. Then sides are struck out
// until each leads only to others.
std::vector<int> harmless_sides(const Plant& plant) {
  constexpr int kEither = 2;
  const Index n = plant.states();
  const Matrix limits = plant.joint_rows();
  std::vector<int> sides(n);
  for (Index j = 0; j < n; ++j) sides[j] = side_by_limits(limits, j);
  for (bool changed = true; changed;) {
    changed = false;
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n && sides[j] != 0; ++i) {
        if (plant.A(i, j) == 0 || sides[i] == kEither) continue;
        const int needed = plant.A(i, j) > 0 ? sides[i] : -sides[i];
        if (sides[j] == needed) continue;
        sides[j] = sides[j] == kEither ? needed : 0;
        changed = true;
      }
    }
  }
  // A side is left undecided only where a state acts on no limit after all. Then none is claimed.
  const bool unseen = std::find(sides.begin(), sides.end(), kEither) != sides.end();
  return unseen ? std::vector<int>(n, 0) : sides;
}

}  // namespace setcbf::internal
