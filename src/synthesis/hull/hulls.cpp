#include "synthesis/hull/hulls.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/hull/hull_step_program.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

using HullAnswer = Certified<Hull>::Answer;

constexpr double kShrinkWork = 6e10;
/// The robust level leaves room for a disturbance that is larger by this share, where it can.
constexpr double kDisturbanceRoom = 1e-4;

double weight_sum(const SparseVector& weights) {
  return std::accumulate(weights.values.begin(), weights.values.end(), 0.0);
}

/// Inner points do no harm, and among many vertices finding them costs more than it saves.
bool mostly_vertices(const Matrix& points) {
  constexpr Index kTried = 64;
  if (points.rows() < 2'000) return false;
  DenseProgram others(points);
  Random random(1);
  Index inner = 0;
  for (Index k = 0; k < kTried; ++k) {
    const Index j = random.below(points.rows());
    others.set_bound(j, kInfinity);
    if (others.maximize(points.row(j), 1) == DenseProgram::Outcome::optimal) ++inner;
    others.set_bound(j, 1);
  }
  return inner < kTried / 4;
}

/// Returns the bound on the gauge of every disturbance that the weights give.
double weigh_disturbance(const Matrix& points, const Disturbance& disturbance,
                         std::vector<SparseVector>& weights) {
  double w_gauge = 0;
  for (const Matrix& group : disturbance_groups(disturbance)) {
    const std::optional<std::vector<SparseVector>> found = least_weights(points, group);
    if (!found) return kInfinity;
    double largest = 0;
    for (const SparseVector& one : *found) largest = std::max(largest, weight_sum(one));
    w_gauge += largest;
    weights.insert(weights.end(), found->begin(), found->end());
  }
  return w_gauge;
}

/// Finds each vertex's input and weights, or a vertex that must leave. Returns the largest gauge.
double weigh_next_states(Certified<Hull>& result, const Plant& plant, double contraction,
                         const Progress& progress) {
  Hull& set = result.set;
  HullStepProgram search(set.vertices, plant);
  set.inputs = Matrix::Zero(set.size(), plant.inputs());
  double largest = 0;
  for (Index j = 0; j < set.size(); ++j) {
    if (j % 64 == 0) {
      report(progress, "proving the hull",
             static_cast<double>(j) / static_cast<double>(set.size()));
    }
    std::optional<HullStepProgram::Step> step = search.best(set.vertices.row(j));
    if (!step) return kInfinity;
    const double w_gauge = plant.disturbance.support(step->facet.transpose())(0);
    const double excess = step->gauge - std::min(contraction, 1 - w_gauge);
    if (excess > std::max(result.excess, kProofTolerance)) {
      result.answer = HullAnswer::not_invariant;
      result.witness = set.vertices.row(j);
      result.excess = excess;
    }
    largest = std::max(largest, step->gauge);
    set.inputs.row(j) = step->input;
    set.next.push_back(std::move(step->weights));
  }
  return largest;
}

/// Pulls points towards the origin, last first, until each can stay in the hull of all.
class HullShrinker {
 public:
  HullShrinker(const Matrix& points, const Plant& plant)
      : points_(points),
        search_(points, plant),
        factors_(Vector::Ones(points.rows())),
        weights_(points.rows()) {}

  /// Returns whether any point moved.
  bool sweep(double level, double slack, const Progress& progress) {
    bool moved = false;
    for (Index j = points_.rows() - 1; j >= 0 && !exhausted(); --j) {
      if (j % 64 == 0) report(progress, "trimming the hull", search_.work() / kShrinkWork);
      while (factors_(j) > 0 && !exhausted() && pull_in(j, level, slack)) moved = true;
    }
    return moved;
  }

  bool exhausted() const { return search_.work() > kShrinkWork; }
  const Vector& factors() const { return factors_; }
  Matrix scaled() const { return factors_.asDiagonal() * points_; }

 private:
  /// The last answer for this point, with the moves since then.
  double known_gauge(Index j) const {
    if (!weights_[j]) return kInfinity;
    double sum = 0;
    for (std::size_t k = 0; k < weights_[j]->indices.size(); ++k) {
      sum += weights_[j]->values[k] / factors_(weights_[j]->indices[k]);
    }
    return sum;
  }

  bool pull_in(Index j, double level, double slack) {
    if (known_gauge(j) <= level + 1e-11) return false;
    weights_[j].reset();
    std::optional<HullStepProgram::Step> step = search_.best(factors_(j) * points_.row(j));
    if (step && step->gauge <= level + 1e-11) {
      for (std::size_t k = 0; k < step->weights.indices.size(); ++k) {
        step->weights.values[k] *= factors_(step->weights.indices[k]);
      }
      weights_[j] = std::move(step->weights);
      return false;
    }
    factors_(j) *= step ? (level * (1 - slack) + step->help) / (step->gauge + step->help) : 0;
    if (factors_(j) < 0.01) factors_(j) = 0;
    search_.move_vertex(j, factors_(j) * points_.row(j));
    return true;
  }

  const Matrix& points_;
  HullStepProgram search_;
  Vector factors_;
  std::vector<std::optional<SparseVector>> weights_;  // on the unscaled points
};

}  // namespace

Matrix normalised_points(const Matrix& points, const Model& model) {
  return (points.rowwise() - model.origin.transpose()).array().rowwise() /
         model.scale.transpose().array();
}

bool surrounds_origin(const Matrix& points) {
  return open_sides(points).empty();
}

double disturbance_gauge_bound(const Matrix& points, const Disturbance& disturbance) {
  std::vector<SparseVector> weights;
  return weigh_disturbance(points, disturbance, weights);
}

Certified<Hull> certify_hull(const Matrix& points, const Plant& plant, double contraction,
                             const Progress& progress) {
  Certified<Hull> result;
  for (Index j = 0; j < points.rows() && plant.state_rows.rows() > 0; ++j) {
    const double excess = (plant.state_rows * points.row(j).transpose()).maxCoeff() - 1;
    if (excess <= std::max(result.excess, kProofTolerance)) continue;
    result = {HullAnswer::breaks_limit, {}, points.row(j), excess};
  }
  if (result.answer == HullAnswer::breaks_limit) return result;

  Hull& set = result.set;
  set.vertices = mostly_vertices(points)
                     ? points
                     : select_rows(points, *irredundant(points, points.rows(), progress));
  set.axes = least_weights(set.vertices, signed_axes(plant.states())).value_or(set.axes);
  const double w_gauge = weigh_disturbance(set.vertices, plant.disturbance, set.pushes);
  if (set.axes.empty() || std::isinf(w_gauge)) {
    throw Refusal("The hull of the points is too nearly flat to compute with.");
  }
  const double gauge = weigh_next_states(result, plant, contraction, progress);
  set.robust_level = std::clamp(gauge, 1 - w_gauge * (1 + kDisturbanceRoom), 1 - w_gauge);
  if (result.answer == HullAnswer::undecided && std::isfinite(gauge) &&
      proves(check(set, plant), contraction)) {
    result.answer = HullAnswer::proved;
  } else {
    set.next.clear();
    set.inputs.resize(0, 0);
  }
  return result;
}

std::optional<Vector> shrink_to_invariant(const Matrix& points, const Plant& plant,
                                          double contraction, const Progress& progress,
                                          double slack) {
  HullShrinker shrinker(points, plant);
  for (; !shrinker.exhausted(); slack = std::min(1.3 * slack, 5e-3)) {
    const Matrix scaled = shrinker.scaled();
    if (!surrounds_origin(scaled)) break;
    const double w_gauge =
        disturbance_gauge_bound(scaled, plant.disturbance) * (1 + kDisturbanceRoom);
    if (!(w_gauge < 1)) break;
    if (!shrinker.sweep(std::min(contraction, 1 - w_gauge), slack, progress) &&
        !shrinker.exhausted()) {
      return shrinker.factors();
    }
  }
  return std::nullopt;
}

}  // namespace setcbf::internal
