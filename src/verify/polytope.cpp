// Checks H y <= 1 by vertex control (Gutman and Cwikel, 1986), or by Farkas multipliers for an
// affine feedback. The first costs facets * vertices * states multiply-adds, and the second as much
// for each weight as there are states.
#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "setcbf/error.hpp"
#include "verify/check.hpp"
#include "verify/combination.hpp"
#include "verify/cover.hpp"

namespace setcbf::internal {
namespace {

/// A row that the disturbance moves by less than this is not moved at all, but for rounding.
constexpr double kNegligibleSupport = kProofTolerance / 100;

/// Sets the bounds that follow from `next`, the bound on each row at the undisturbed next state.
void bound_next_rows(Proof& proof, const Vector& next, const Vector& w_support) {
  proof.contraction = largest_or_zero(next);
  proof.disturbed_gauge = largest_or_zero(next + w_support);
  proof.room = 1 - proof.disturbed_gauge;
  const double slack = slack_of(next, w_support);
  proof.disturbance_slack = std::isfinite(slack) ? slack : 0;
}

void check_by_vertices(Proof& proof, const Matrix& rows, const VertexCertificate& certificate,
                       const Plant& plant, const Vector& w_support) {
  const Matrix& vertices = certificate.vertices;
  const Matrix& inputs = certificate.inputs;
  require_shape(vertices, std::max<Index>(1, vertices.rows()), plant.states(), "list of vertices");
  require_shape(inputs, vertices.rows(), plant.inputs(), "list of inputs");
  if (!vertices.allFinite() || !inputs.allFinite()) return;
  const double factor = cover_factor(rows, vertices, certificate.cover);
  if (std::isinf(factor)) return;

  // A state is `factor` times a mix of vertices. Its input is as many times that mix of theirs.
  const Vector extent = vertices.cwiseAbs().colwise().maxCoeff();
  const Vector input_extent = inputs.cwiseAbs().colwise().maxCoeff();
  const Vector error = rounding_share(plant.states() + plant.inputs()) *
                       (plant.A.cwiseAbs() * extent + plant.B.cwiseAbs() * input_extent);
  const Matrix successors = vertices * plant.A.transpose() + inputs * plant.B.transpose();
  const Vector next = largest_products(rows, successors) + rows.cwiseAbs() * error;
  bound_next_rows(proof, factor * next, w_support);
  const Vector input_uses =
      plant.coupled()
          ? largest_products(beside(plant.coupling, plant.input_rows), beside(vertices, inputs))
          : largest_products(plant.input_rows, inputs);
  take_uses(proof, factor * stack(largest_products(plant.state_rows, vertices), input_uses), plant);
  proof.extent = factor * extent;
  proof.input_radius = factor * input_extent.maxCoeff();
  proof.volume = polytope_volume(vertices, certificate.cover);
}

void check_by_feedback(Proof& proof, const Matrix& rows, const FeedbackCertificate& certificate,
                       const Plant& plant, const Vector& w_support) {
  const Matrix& gain = certificate.gain;
  const Vector& offset = certificate.offset;
  require_shape(gain, plant.inputs(), plant.states(), "gain");
  require_shape(offset, plant.inputs(), 1, "offset");
  if (!gain.allFinite() || !offset.allFinite()) return;
  const CombinationBounds bound(rows, certificate.axes);
  const double share = rounding_share(plant.states() + plant.inputs());
  const Vector gain_size = gain.cwiseAbs().rowwise().sum();
  const Vector loop_size = plant.A.cwiseAbs().rowwise().sum() + plant.B.cwiseAbs() * gain_size;

  const Vector drift = rows * (plant.B * offset) +
                       share * (rows.cwiseAbs() * (plant.B.cwiseAbs() * offset.cwiseAbs()));
  const Vector next = bound(rows * (plant.A + plant.B * gain), certificate.next,
                            share * (rows.cwiseAbs() * loop_size), "next");
  bound_next_rows(proof, next + drift, w_support);

  const Matrix& limits = plant.input_rows;
  Vector error = share * (limits.cwiseAbs() * gain_size);
  if (plant.coupled()) error += share * plant.coupling.cwiseAbs().rowwise().sum();
  const Vector used = bound(plant.input_rows_under(gain), certificate.inputs, error, "inputs") +
                      limits * offset + share * (limits.cwiseAbs() * offset.cwiseAbs());
  take_uses(proof, stack(bound(plant.state_rows, certificate.states, {}, "states"), used), plant);
  proof.extent = bound.units();
  proof.input_radius = (gain.cwiseAbs() * proof.extent + offset.cwiseAbs()).maxCoeff();
}

/// The Pontryagin difference is rows * y <= 1 - w_support. The stored point is scaled into it.
void bound_eroded_rows(Proof& proof, const Polytope& set, const Vector& w_support) {
  proof.eroded_at_most = 1 - w_support.minCoeff();
  proof.eroded_at_least = std::max(0.0, 1 - w_support.maxCoeff());
  if (set.eroded_point.size() == 0) return;
  require_shape(set.eroded_point, set.rows.cols(), 1, "eroded point");
  const Vector heights = set.rows * set.eroded_point;
  if (!heights.allFinite()) return;
  double scale = 1;
  for (Index i = 0; i < heights.size(); ++i) {
    const double room = 1 - w_support(i);
    if (heights(i) > room + kProofTolerance)
      scale = room > 0 ? std::min(scale, room / heights(i)) : 0;
  }
  if (scale < 1 && w_support.maxCoeff() > 1) return;
  const double gauge = std::min(scale * heights.maxCoeff(), proof.eroded_at_most);
  proof.eroded_at_least = std::max(proof.eroded_at_least, gauge);
}

}  // namespace

double slack_of(const Vector& next, const Vector& w_support) {
  double slack = kInfinity;
  for (Index i = 0; i < next.size(); ++i) {
    if (w_support(i) > kNegligibleSupport)
      slack = std::min(slack, (1 - next(i)) / w_support(i) - 1);
  }
  return std::max(0.0, slack);
}

void take_uses(Proof& proof, const Vector& uses, const Plant& plant) {
  const Index states = plant.state_rows.rows();
  proof.state_use = largest_or_zero(uses.head(states));
  proof.input_use = largest_or_zero(uses.tail(uses.size() - states));
  for (Index i = 0; i < plant.input_rows.rows(); ++i) {
    if (plant.is_coupled(i)) proof.coupled_use = std::max(proof.coupled_use, uses(states + i));
  }
}

Proof check(const Polytope& set, const Plant& plant) {
  require_shape(set.rows, std::max<Index>(1, set.size()), plant.states(), "list of rows");
  if (set.by_vertices && set.by_feedback) {
    throw InputError("the set has a certificate by vertices and one by feedback; it may have one");
  }
  if (set.by_parts && (set.by_vertices || set.by_feedback))
    throw InputError("the set has a certificate by parts and another; it may have one");
  if (!set.rows.allFinite()) return {};
  Proof proof = set.by_parts ? check_by_parts(set.rows, *set.by_parts, plant) : Proof{};
  proof.lipschitz = set.rows.cwiseAbs().maxCoeff();
  const Vector w_support = plant.disturbance.support(set.rows);
  bound_eroded_rows(proof, set, w_support);
  if (set.by_vertices) check_by_vertices(proof, set.rows, *set.by_vertices, plant, w_support);
  if (set.by_feedback) check_by_feedback(proof, set.rows, *set.by_feedback, plant, w_support);
  return proof;
}

}  // namespace setcbf::internal
