// Each part keeps its own rows with its own inputs. Any further row must be, one step later, a
// combination of rows that are known to hold (sets/parts.hpp), and so must each limit.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "base/linalg.hpp"
#include "setcbf/error.hpp"
#include "sets/parts.hpp"
#include "verify/check.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

/// Returns the rows that the parts make.
Index require_part_sizes(const std::vector<Part>& parts, const Matrix& rows, const Plant& plant) {
  if (parts.empty() || parts.size() > limits::kInputs) {
    throw InputError(fmt::format("the set has {} parts; it may have from 1 to {}", parts.size(),
                                 limits::kInputs));
  }
  std::vector<int> inputs;
  Index count = 0;
  for (const Part& part : parts) {
    const Index size = std::clamp<Index>(part.map.rows(), 1, plant.states());
    const Index own = std::max<Index>(1, static_cast<Index>(part.inputs.size()));
    require_shape(part.map, size, plant.states(), "map of a part");
    require_shape(part.A, size, size, "A of a part");
    require_shape(part.limits, part.limits.rows(), size + own, "limits of a part");
    require_shape(part.rows, part.rows.rows(), size, "rows of a part");
    require_indices(part.inputs, plant.inputs(), "inputs of a part");
    inputs.insert(inputs.end(), part.inputs.begin(), part.inputs.end());
    count += part.rows.rows();
  }
  require_indices(inputs, plant.inputs(), "inputs of the parts");
  require_shape(rows, std::max(count, rows.rows()), plant.states(), "list of rows");
  return count;
}

/// The states that no row holds must not reach those that one does, or a limit.
bool others_are_free(const Matrix& held, const Plant& plant, Vector& extent) {
  const Vector seen = held.cwiseAbs().colwise().sum();
  const Matrix limits = plant.joint_rows();
  for (Index j = 0; j < plant.states(); ++j) {
    if (seen(j) != 0) continue;
    for (Index i = 0; i < plant.states(); ++i) {
      if (seen(i) != 0 && plant.A(i, j) != 0) return false;
    }
    if (!limits.col(j).isZero(0)) return false;
    extent(j) = 0;
  }
  return true;
}

/// The largest of each bound so far, or NaN.
void take_worst(Proof& proof, double contraction, double disturbed) {
  proof.contraction = largest_or_zero(Eigen::Vector2d(proof.contraction, contraction));
  proof.disturbed_gauge = largest_or_zero(Eigen::Vector2d(proof.disturbed_gauge, disturbed));
}

}  // namespace

Proof check_by_parts(const Matrix& rows, const PartsCertificate& certificate, const Plant& plant) {
  const std::vector<Part>& parts = certificate.parts;
  const Index n = plant.states();
  const Index made = require_part_sizes(parts, rows, plant);
  const Matrix further = rows.bottomRows(rows.rows() - made);
  std::vector<Proof> proofs;
  std::vector<PartBounds> bounds;
  Matrix held = further;
  for (const Part& part : parts) {
    if (!part.map.allFinite() || !part.A.allFinite() || !part.limits.allFinite()) return {};
    const Proof& own = proofs.emplace_back(check(set_of(part), plant_of(part, plant)));
    bounds.push_back(bounds_of(own, part));
    if (!std::isfinite(bounds.back().use + bounds.back().extent.sum())) return {};
    held = stack(held, part.map);
  }
  const Matrix basis = parts_basis(further, parts, bounds, plant);
  const CombinationBounds bound(basis, certificate.axes);
  Vector extent = bound.units();
  if (!extent.allFinite() || !others_are_free(held, plant, extent)) return {};

  Proof proof;
  proof.contraction = proof.disturbed_gauge = 0;
  proof.disturbance_slack = kInfinity;
  const Matrix step = beside(plant.A, plant.B);
  const double share = rounding_share(2 * step.cols());
  // By this share the rows as they are stored, and the basis, may miss their exact products.
  double miss = 0;
  double volume = 1;
  Index first = 0;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Part& part = parts[k];
    const Plant own = plant_of(part, plant);
    const Matrix map = diagonal_blocks(part.map, selection(part.inputs, plant.inputs()));
    const Vector sizes = map.cwiseAbs() * extent;
    const Matrix own_step = beside(own.A, own.B);
    const Vector error =
        (part.map * step - own_step * map).cwiseAbs() * extent +
        share * (part.map.cwiseAbs() * (step.cwiseAbs() * extent) + own_step.cwiseAbs() * sizes);
    const double added = largest_or_zero(part.rows.cwiseAbs() * error);
    take_worst(proof, proofs[k].contraction + added, proofs[k].disturbed_gauge + added);
    if (!own.disturbance.empty())
      proof.disturbance_slack = std::min(proof.disturbance_slack, proofs[k].disturbance_slack);

    const Matrix stored = rows.middleRows(first, part.rows.rows()) - part.rows * part.map;
    first += part.rows.rows();
    miss += largest_or_zero(stored.cwiseAbs() * extent.head(n)) +
            rounding_share(map.rows()) *
                (largest_or_zero(part.rows.cwiseAbs() * sizes.head(own.states())) +
                 largest_or_zero(part.limits.cwiseAbs() * sizes) +
                 largest_or_zero(sizes.cwiseQuotient(bounds[k].extent)));
    volume *= proofs[k].volume.value_or(0);
  }
  if (!(miss < kProofTolerance)) return {};

  const Vector errors = share * (further.cwiseAbs() * step.cwiseAbs()).rowwise().sum();
  const Vector next = bound(further * step, certificate.next, errors, "next");
  const Vector w_support = plant.disturbance.support(further);
  take_worst(proof, largest_or_zero(next), largest_or_zero(next + w_support));
  proof.disturbance_slack = std::min(proof.disturbance_slack, slack_of(next, w_support));
  if (std::isinf(proof.disturbance_slack)) proof.disturbance_slack = 0;

  const double factor = 1 + 3 * miss;
  proof.contraction *= factor;
  proof.disturbed_gauge *= factor;
  proof.room = 1 - proof.disturbed_gauge;
  take_uses(proof, factor * bound(plant.joint_rows(), certificate.limits, {}, "limits"), plant);
  proof.extent = factor * extent.head(n);
  proof.input_radius = factor * extent.tail(plant.inputs()).maxCoeff();
  if (further.rows() == 0 && held.rows() == n && volume > 0)
    proof.volume = volume / std::abs(determinant(held));
  return proof;
}

PartBounds bounds_of(const Proof& proof, const Part& part) {
  const auto inputs = static_cast<Index>(part.inputs.size());
  const double use = largest_or_zero(Eigen::Vector3d(1, proof.state_use, proof.input_use));
  if (proof.extent.size() == 0) return {kInfinity, {}};
  return {use, stack(proof.extent, Vector::Constant(inputs, std::max(proof.input_radius, 1e-9)))};
}

}  // namespace setcbf::internal
