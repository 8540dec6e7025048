#include "synthesis/room.hpp"

#include <algorithm>

#include "base/linalg.hpp"
#include "synthesis/polytope/vertex_certificate.hpp"

namespace setcbf::internal {
namespace {

/// Weights are scaled to fit when they are checked, so they hold as they are.
void scale_next_states(Polytope& set, double /*factor*/, const Plant& plant) {
  set.eroded_point = find_eroded_point(set.rows, plant);
}

/// The level rises to what the true disturbance leaves, and so the room is in the contraction.
void scale_next_states(Hull& set, double factor, const Plant& /*plant*/) {
  set.robust_level = 1 - factor * (1 - set.robust_level);
}

void scale_next_states(Zonotope& set, double factor, const Plant& /*plant*/) {
  set.drift *= factor;
  set.containment *= factor;
  set.disturbance *= factor;
}

void scale_next_states(Predictive& set, double factor, const Plant& /*plant*/) {
  set.contraction *= factor;
  set.room = 1 - factor;
}

/// Its chains take their room themselves.
void scale_next_states(Implicit& /*set*/, double /*factor*/, const Plant& /*plant*/) {}

}  // namespace

Plant with_room(Plant plant, double room) {
  const double factor = 1 / (1 - room);
  plant.A *= factor;
  plant.B *= factor;
  plant.disturbance = plant.disturbance.scaled(factor);
  for (Index i = 0; i < plant.input_rows.rows(); ++i) {
    if (!plant.is_coupled(i)) continue;
    plant.input_rows.row(i) *= factor;
    plant.coupling.row(i) *= factor;
  }
  return plant;
}

double contraction_with_room(double contraction, double room) {
  return std::min(1.0, contraction / (1 - room));
}

Found find_with_room(const Task& task, Found (*find)(const Task&)) {
  if (task.room == 0) return find(task);
  Model model = task.model;
  model.plant = with_room(model.plant, task.room);
  Found found = find({task.options, model, with_room(task.plant, task.room),
                      contraction_with_room(task.contraction, task.room), task.include,
                      task.progress, 0, task.list_facets});
  std::visit([&](auto& set) { scale_next_states(set, 1 - task.room, task.model.plant); },
             found.set);
  return found;
}

double unreachable_growth(const Plant& plant) {
  // The left null space of B, shrunk until A' maps it into itself.
  Matrix hidden = null_space(plant.B.transpose());
  while (hidden.cols() > 0) {
    const Matrix image = plant.A.transpose() * hidden;
    const Matrix leak = image - hidden * (hidden.transpose() * image);
    if (leak.norm() <= 1e-10 * plant.A.norm()) {
      return real_eigen(hidden.transpose() * image).spectral_radius;
    }
    hidden = hidden * null_space(leak, 1e-9);
  }
  return 0;
}

}  // namespace setcbf::internal
