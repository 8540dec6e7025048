// Checks a hull by vertex control (Gutman and Cwikel, 1986): stored weights bound the gauge of each
// vertex's next state, and of the disturbance. The cost is the number of weights times that of the
// states.
#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "verify/check.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

/// A bound on the gauge of every disturbance.
double bound_disturbance_gauge(const Hull& set, const Plant& plant,
                               const CombinationBounds& gauge) {
  const std::vector<Matrix> groups = disturbance_groups(plant.disturbance);
  Matrix points(0, plant.states());
  for (const Matrix& group : groups) points = stack(points, group);
  const Vector bounds = gauge(points, set.pushes, {}, "pushes");
  double w_gauge = 0;
  Index first = 0;
  for (const Matrix& group : groups) {
    w_gauge += largest_or_zero(bounds.segment(first, group.rows()));
    first += group.rows();
  }
  return w_gauge;
}

double bound_hull_contraction(const Hull& set, const Plant& plant, const CombinationBounds& gauge) {
  const Matrix next = set.vertices * plant.A.transpose() + set.inputs * plant.B.transpose();
  const Vector size = set.vertices.cwiseAbs() * plant.A.cwiseAbs().colwise().sum().transpose() +
                      set.inputs.cwiseAbs() * plant.B.cwiseAbs().colwise().sum().transpose();
  const double share = rounding_share(plant.states() + plant.inputs());
  return largest_or_zero(gauge(next, set.next, share * size, "next"));
}

}  // namespace

Proof check(const Hull& set, const Plant& plant) {
  require_shape(set.vertices, std::max<Index>(1, set.size()), plant.states(), "list of vertices");
  Proof proof;
  if (!set.vertices.allFinite() || !std::isfinite(set.robust_level)) return proof;
  const CombinationBounds gauge(set.vertices, set.axes);
  const double w_gauge = bound_disturbance_gauge(set, plant, gauge);
  proof.lipschitz = gauge.unit();
  proof.extent = set.vertices.cwiseAbs().colwise().maxCoeff();
  proof.state_use = largest_or_zero(largest_products(plant.state_rows, set.vertices));
  proof.eroded_at_least = std::max(0.0, 1 - w_gauge);
  if (set.next.empty()) return proof;

  require_shape(set.inputs, set.size(), plant.inputs(), "list of inputs");
  if (!set.inputs.allFinite() || !(set.robust_level > 0)) return proof;
  proof.input_radius = set.inputs.cwiseAbs().maxCoeff();
  proof.input_use = largest_or_zero(largest_products(plant.input_rows, set.inputs));
  proof.contraction = bound_hull_contraction(set, plant, gauge);
  // The filter may go up to the robust level, so that must be both safe and attainable.
  const double level = std::max(set.robust_level, proof.contraction);
  proof.disturbed_gauge = level + w_gauge;
  if (proof.contraction > set.robust_level) {
    proof.disturbed_gauge =
        std::max(proof.disturbed_gauge, 1 + proof.contraction - set.robust_level);
  }
  proof.room = 1 - proof.contraction / set.robust_level;
  if (w_gauge > 0) proof.disturbance_slack = std::max(0.0, (1 - level) / w_gauge - 1);
  return proof;
}

}  // namespace setcbf::internal
