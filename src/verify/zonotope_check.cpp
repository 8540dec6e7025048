// Checks a zonotope by the containment certificate A G + B Phi = G Gamma (Sadraddini and Tedrake,
// 2019): the absolute row sums of Gamma bound the next gauge, and the equation's residual is added
// through a right inverse of G. It costs states * generators^2 multiply-adds.
#include <fmt/core.h>

#include <algorithm>

#include "base/limits.hpp"
#include "base/linalg.hpp"
#include "setcbf/error.hpp"
#include "sets/zonotope_factors.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

/// The largest entry, or 0. An overflow on the way proves nothing.
double zonotope_bound(const Vector& values) {
  if (!values.allFinite()) return kInfinity;
  return values.size() == 0 ? 0 : std::max(values.maxCoeff(), 0.0);
}

void require_zonotope_member(const char* name, const Matrix& member, Index rows, Index columns) {
  if (member.rows() == rows && member.cols() == columns) return;
  throw InputError(fmt::format("the zonotope's {} is {} by {}; it must be {} by {}", name,
                               member.rows(), member.cols(), rows, columns));
}

void require_zonotope_sizes(const Zonotope& set, const Plant& plant) {
  const Index k = set.size();
  if (k < 1 || k > limits::kGenerators) {
    throw InputError(fmt::format("the zonotope has {} generators; it must have 1 to {}", k,
                                 limits::kGenerators));
  }
  require_zonotope_member("generators", set.generators, plant.states(), k);
  require_zonotope_member("anchor", set.anchor, k, 1);
  if (set.disturbance.size() != 0) {
    require_zonotope_member("disturbance", set.disturbance, k,
                            1 + plant.disturbance.generators.cols());
  }
  if (set.containment.size() == 0) return;
  require_zonotope_member("center_input", set.center_input, plant.inputs(), 1);
  require_zonotope_member("inputs", set.inputs, plant.inputs(), k);
  require_zonotope_member("drift", set.drift, k, 1);
  require_zonotope_member("containment", set.containment, k, k);
}

/// A bound on the size of each input of the certificate.
Vector zonotope_input_sizes(const Zonotope& set) {
  return set.center_input.cwiseAbs() + set.inputs.cwiseAbs().rowwise().sum();
}

/// Segments that hold every undisturbed next state. They need not contain the origin.
Segments zonotope_image(const Zonotope& set, const Plant& plant, const Expansion& expansion) {
  const Matrix& G = set.generators;
  Matrix residual(G.rows(), 1 + G.cols());
  residual.col(0) = plant.A * set.center() + plant.B * set.center_input - G * set.drift;
  residual.rightCols(G.cols()) = plant.A * G + plant.B * set.inputs - G * set.containment;
  const Vector sums = set.containment.cwiseAbs().rowwise().sum();
  const Vector coefficients = sums + set.drift.cwiseAbs();
  const Vector states = G.cwiseAbs() * (1 + set.anchor.array().abs()).matrix();
  const Vector error =
      rounding_share(G.rows() + plant.inputs() + G.cols() + 2) *
      (plant.A.cwiseAbs() * states + plant.B.cwiseAbs() * zonotope_input_sizes(set) +
       G.cwiseAbs() * coefficients);
  const Vector spread =
      sums + rounding_share(G.cols() + 2) * coefficients + expansion.cover(residual, error);
  return {G, spread - set.drift, spread + set.drift};
}

/// The least factor on `outer` with which each of its segments holds that of `inner`.
double segment_ratio(const Segments& inner, const Segments& outer) {
  return std::max(zonotope_bound(inner.behind.cwiseQuotient(outer.behind)),
                  zonotope_bound(inner.ahead.cwiseQuotient(outer.ahead)));
}

/// The largest r that can be shown to give r * set inside W. Only a box of full rank gives one.
double zonotope_share_inside(const Segments& set, const Disturbance& disturbance) {
  const Index n = set.directions.rows();
  Matrix edges(n, disturbance.parts.size());
  Vector center = Vector::Zero(n);
  for (Index j = 0; j < edges.cols(); ++j) {
    const Matrix& part = disturbance.parts[j];
    if (part.cols() > 2) return 0;
    edges.col(j) = (part.rightCols(1) - part.col(0)) / 2;
    center += part.col(0) + edges.col(j);
  }
  if (rank(edges, 1e-8) < n) return 0;
  const Matrix inverse = least_squares(edges, Matrix::Identity(n, n));
  const Matrix rows = stack(inverse, -inverse);
  const Vector room = 1 + (rows * center).array();
  return std::clamp(room.cwiseQuotient(set.support(rows)).minCoeff(), 0.0, 1.0);
}

/// The core lies in the eroded set, so its support along any direction bounds that set's gauge.
void bound_eroded_zonotope(const Segments& set, const Segments& core, const Plant& plant,
                           const Expansion& expansion, Proof& proof) {
  const Index n = plant.states();
  Matrix rows = stack(Matrix::Identity(n, n), expansion.inverse());
  rows = stack(stack(rows, -rows), plant.state_rows);
  const std::optional<Matrix> facets = list_facets(set, 2000);
  if (facets) rows = *facets;
  const Vector outer = set.support(rows).cwiseMax(std::numeric_limits<double>::min());
  proof.eroded_at_least = core.support(rows).cwiseQuotient(outer).maxCoeff();
  proof.eroded_at_most = 1 - zonotope_share_inside(set, plant.disturbance);
  if (facets) {
    proof.eroded_at_most =
        std::min(proof.eroded_at_most, 1 - plant.disturbance.support(*facets).minCoeff());
  }
}

}  // namespace

Proof check(const Zonotope& set, const Plant& plant) {
  require_zonotope_sizes(set, plant);
  Proof proof;
  const Segments shape = segments(set);
  const std::optional<Expansion> expansion = Expansion::of(shape);
  if (!expansion) return proof;

  const Matrix axes = Matrix::Identity(plant.states(), plant.states());
  proof.extent = shape.support_bound(axes).cwiseMax(shape.support_bound(-axes));
  proof.lipschitz = expansion->lipschitz();
  proof.state_use = zonotope_bound(shape.support_bound(plant.state_rows));
  proof.volume = exact_volume(shape);
  if (set.containment.size() == 0) return proof;

  const Matrix input_use = plant.input_rows * set.inputs;
  const Vector sizes = zonotope_input_sizes(set);
  proof.input_radius = zonotope_bound(sizes);
  proof.input_use = zonotope_bound(
      plant.input_rows * set.center_input + input_use.cwiseAbs().rowwise().sum() +
      rounding_share(plant.inputs() + set.size()) * (plant.input_rows.cwiseAbs() * sizes));
  const Segments image = zonotope_image(set, plant, *expansion);
  proof.contraction = segment_ratio(image, shape);
  if (plant.disturbance.empty()) {
    proof.disturbed_gauge = proof.contraction;
    proof.room = 1 - proof.disturbed_gauge;
    proof.eroded_at_least = 1;
    return proof;
  }

  const std::optional<Segments> core = robust_core(set, plant.disturbance);
  if (!core) return proof;
  const Segments room{{}, shape.behind - core->behind, shape.ahead - core->ahead};
  proof.disturbed_gauge =
      segment_ratio({{}, image.behind + room.behind, image.ahead + room.ahead}, shape);
  proof.room = 1 - segment_ratio(image, *core);
  const Segments spare{{}, core->behind - image.behind, core->ahead - image.ahead};
  if ((spare.behind.array() > 0).all() && (spare.ahead.array() > 0).all()) {
    proof.disturbance_slack = 1 / segment_ratio(room, spare);
  }
  bound_eroded_zonotope(shape, *core, plant, *expansion, proof);
  return proof;
}

}  // namespace setcbf::internal
