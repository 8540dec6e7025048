#include "filter/excess.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "filter/engine.hpp"
#include "model/direct_plant.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

/// A smaller excess may be the rounding of the proof itself.
constexpr double kLeastExcess = 1e-14;
constexpr double kMostShrinking = 1e-3;
/// In multiply-adds, for following the state from the worst vertices: some hundredths of a second.
constexpr double kLeakWork = 2e7;
constexpr int kLeakStarts = 4;

const VertexCertificate* vertices_with_excess(const CheckedDesign& design) {
  const auto* polytope = as_polytope(design.record.set);
  if (polytope == nullptr || !polytope->by_vertices || design.record.unproved) return nullptr;
  return design.proof.disturbed_gauge > 1 + kLeastExcess ? &*polytope->by_vertices : nullptr;
}

/// The rows of a polytope at the disturbed next state of each of its vertices.
class VertexSteps {
 public:
  VertexSteps(const Matrix& rows, const VertexCertificate& certificate, const Plant& plant)
      : certificate_(certificate),
        unforced_(rows * plant.A),
        forced_(rows * plant.B),
        w_support_(plant.disturbance.support(rows)) {}

  /// How far outside the set the vertex goes under its input, if both shrink by this factor and
  /// the input does not.
  double excess(Index vertex, double factor) const {
    return (unforced_ * certificate_.vertices.row(vertex).transpose() +
            (forced_ * certificate_.inputs.row(vertex).transpose() + w_support_) / factor)
               .maxCoeff() -
           1;
  }

 private:
  const VertexCertificate& certificate_;
  Matrix unforced_;
  Matrix forced_;
  Vector w_support_;
};

/// The step at which the filter, asked for nothing under the worst disturbance, lets the state
/// break a limit; nothing if it does not within the work allowed.
std::optional<int> step_of_leak(const DesignData& design, const Matrix& rows, Vector y) {
  const Model& model = design.model;
  const Plant plant = direct_plant(model.sampled, model.frame);
  const Index measured = model.sampled.A.rows();
  const KernelInstance bench(design);
  Vector u(plant.inputs());
  const double steps = kLeakWork / kLeakStarts / static_cast<double>(200 + 5 * rows.size());
  for (int step = 0; step < steps; ++step) {
    const Vector x = model.to_user(y);
    if (!model.sampled.state_limits.contains(x.head(measured))) {
      return step > 0 ? std::optional(step) : std::nullopt;
    }
    std::copy(x.begin() + measured, x.end(), bench.kernel().memory());
    double h = 0;
    bench.kernel().step(x.data(), model.frame.u_eq.data(), 1, {}, u.data(), &h);
    y = plant.A * y + plant.B * (u - model.frame.u_eq).cwiseQuotient(model.frame.u_scale);
    if (!design.robust()) continue;
    Index worst = 0;
    (rows * y + plant.disturbance.support(rows)).maxCoeff(&worst);
    y += plant.disturbance.furthest(rows.row(worst));
  }
  return std::nullopt;
}

}  // namespace

void remove_excess(CheckedDesign& design) {
  const VertexCertificate* certificate = vertices_with_excess(design);
  // A fitted polytope's stated error is for its rows as they are.
  if (certificate == nullptr || design.record.learned) return;
  Polytope set = *as_polytope(design.record.set);
  const VertexSteps steps(set.rows, *certificate, design.model.plant);
  double share = 0;
  for (Index k = 0; k < certificate->vertices.rows(); ++k) {
    const double excess = steps.excess(k, 1);
    for (double trial = excess; excess > kLeastExcess && trial < kMostShrinking; trial *= 4) {
      if (steps.excess(k, 1 - trial) > -excess) continue;
      share = std::max(share, trial);
      break;
    }
  }
  if (share == 0) return;

  const double factor = 1 - share;
  set.rows /= factor;
  set.eroded_point *= factor;
  set.by_vertices->vertices *= factor;
  for (Index k = 0; k < certificate->vertices.rows(); ++k) {
    if (steps.excess(k, factor) > steps.excess(k, 1)) set.by_vertices->inputs.row(k) *= factor;
  }
  const Proof proof = check(set, design.model.plant);
  if (!proves(proof, design.record.problem.safe_set.contraction.value_or(1))) return;
  design.proof = proof;
  design.record.set = std::move(set);
  design.record.notes.push_back(fmt::format(
      "The set was slightly too large to be invariant, so it was shrunk by {:.2g} of its size.",
      share));
}

void require_no_leak(const DesignData& design) {
  if (design.numerics.covered || design.record.unproved) return;
  const char* remedy = "Design the filter again, which computes a set with room for that.";
  if (design.model.drifts) {
    throw Refusal(fmt::format(
        "The set's guarantee is false: its equilibrium drifts by {:.3g} of a state's range each "
        "step, and the set has no room to win that back. {}",
        design.model.residual, remedy));
  }
  const VertexCertificate* certificate = vertices_with_excess(design);
  if (certificate == nullptr) return;
  const Matrix& rows = as_polytope(design.record.set)->rows;
  const VertexSteps steps(rows, *certificate, design.model.plant);
  Vector excess(certificate->vertices.rows());
  for (Index k = 0; k < excess.size(); ++k) excess(k) = steps.excess(k, 1);
  for (int start = 0; start < kLeakStarts; ++start) {
    Index worst = 0;
    if (!(excess.maxCoeff(&worst) > kLeastExcess)) return;
    // That is as far out as the filter itself takes the state.
    const Vector y = certificate->vertices.row(worst) * (1 - design.numerics.margin);
    if (const std::optional<int> step = step_of_leak(design, rows, y)) {
      const Vector x = design.model.to_user(y);
      throw Refusal(
          fmt::format("The set's guarantee is false: it misses invariance by {:.2g} of its size, "
                      "which adds up. From {}, which is in it, a limit breaks at step {}. {}",
                      excess(worst), design.model.describe(y), *step, remedy),
          {x.begin(), x.end()});
    }
    excess(worst) = 0;
  }
}

}  // namespace setcbf::internal
