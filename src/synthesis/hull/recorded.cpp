// The method `data`: the convex hull of recorded states as a safe set (Rosolia and Borrelli, 2017),
// proved against the model and trimmed where that fails.
#include <fmt/core.h>

#include <algorithm>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/hull/hulls.hpp"
#include "synthesis/polytope/cutting_planes.hpp"
#include "synthesis/polytope/maximal.hpp"
#include "synthesis/room.hpp"
#include "synthesis/verdicts.hpp"
#include "verify/combination.hpp"
#include "verify/proof.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kMostHullPoints = 10'000;

/// A hull that misses by no more than this lacks only double's room for rounding. Samples that
/// move by no more than the second figure to make that room count as kept.
constexpr double kSlightExcess = 1e-8;
constexpr double kSlightMove = 1e-6;

/// For each point, the largest of rows * point, and at least 0.
Vector row_gauges(const Matrix& rows, const Matrix& points) {
  if (rows.rows() == 0) return Vector::Zero(points.rows());
  return largest_products(points, rows).cwiseMax(0.0);
}

Index count_beyond(const Vector& gauges, double tolerance) {
  return (gauges.array() > 1 + tolerance).count();
}

/// Each sample followed by the inputs before it, normalised. A run's first samples lack those.
Matrix recorded_states(const Task& task) {
  const Index n = task.model.sampled.A.rows();
  const Index m = task.model.sampled.B.cols();
  const Index memory = task.model.sampled.remembered();
  Index total = 0;
  for (const Matrix& run : task.options.trajectories)
    total += std::max<Index>(0, run.rows() - memory);
  Matrix states(total, n + m * memory);
  Index first = 0;
  for (const Matrix& run : task.options.trajectories) {
    const Index count = run.rows() - memory;
    if (count <= 0) continue;
    states.block(first, 0, count, n) = run.block(memory, 0, count, n);
    for (Index j = 0; j < memory; ++j)
      states.block(first, n + j * m, count, m) = run.block(j, n, count, m);
    first += count;
  }
  return normalised_points(states, task.model);
}

class Recording {
 public:
  explicit Recording(const Task& task)
      : task_(task),
        plant_(task.model.plant),
        samples_(recorded_states(task)),
        limit_use_(row_gauges(plant_.state_rows, samples_)) {}

  Found find() {
    require_interior();
    if (const Index outside = count_beyond(limit_use_, kProofTolerance); outside > 0) {
      found_.notes.push_back(fmt::format(
          "{} of the {} samples are outside the state limits, by up to {:.3g}%; that part of their "
          "hull was dropped.",
          outside, samples_.rows(), 100 * (limit_use_.maxCoeff() - 1)));
    }
    if (!find_by_facets()) find_by_vertices();
    return std::move(found_);
  }

 private:
  void require_interior() const {
    const Index n = plant_.states();
    if (const Index spanned = rank(samples_, 1e-9); spanned < n) {
      throw Refusal(fmt::format(
          "The recorded states span only {} of the {} dimensions around the equilibrium, so their "
          "hull is flat. Record runs that move every state.",
          spanned, n));
    }
    if (const std::vector<int> sides = open_sides(samples_); !sides.empty()) {
      throw Refusal(fmt::format(
          "The recorded states do not surround the equilibrium {}: no mix of them leads from it "
          "towards {}. Record runs on that side too, or choose another equilibrium.",
          task_.model.describe(Vector::Zero(n)), side_name(task_.model, sides.front())));
    }
  }

  std::optional<Certified<Polytope>> list(const Matrix& points) const {
    if (plant_.states() > kMostFacetedStates) return std::nullopt;
    return certify_points(points, plant_, task_.contraction, kFewFacets);
  }

  bool accept_whole(SafeSet set) {
    found_.set = std::move(set);
    found_.defined = true;
    found_.notes.push_back(fmt::format("The set is the whole hull of the {} samples{}.", used_,
                                       found_.notes.empty() ? "" : " that remain"));
    return true;
  }

  /// The points, each drawn in so slightly that it still counts as kept, if that makes their hull
  /// invariant.
  std::optional<Matrix> slightly_drawn_in(const Matrix& points, double excess) const {
    if (excess > kSlightExcess) return std::nullopt;
    const std::optional<Vector> factors =
        shrink_to_invariant(points, plant_, task_.contraction, task_.progress, kProofTolerance);
    if (!factors || factors->minCoeff() < 1 - kSlightMove) return std::nullopt;
    return factors->asDiagonal() * points;
  }

  std::string why_trimmed() const {
    std::string cause = "The hull of the samples is not invariant for the model";
    if (witness_.size() > 0) {
      cause +=
          fmt::format(": from {} no input stays {}in it", task_.model.describe(witness_),
                      task_.contraction < 1 || !plant_.disturbance.empty() ? "far enough " : "");
    }
    return cause + ". Noise, runs that stop in mid-motion and model errors do that.";
  }

  /// With the facets at hand, the answer is the maximal invariant set inside the hull.
  bool find_by_facets() {
    std::optional<Certified<Polytope>> whole = list(samples_);
    if (!whole) return false;
    if (whole->proved()) return accept_whole(std::move(whole->set));
    if (whole->answer == Certified<Polytope>::Answer::not_invariant) {
      witness_ = whole->witness;
      const std::optional<ConvexHull> hull = convex_hull(samples_, 4 * kFewFacets);
      const std::optional<Matrix> drawn =
          hull ? slightly_drawn_in(select_rows(samples_, hull->corners), whole->excess)
               : std::nullopt;
      std::optional<Certified<Polytope>> listed = drawn ? list(*drawn) : std::nullopt;
      if (listed && listed->proved()) return accept_whole(std::move(listed->set));
    }

    LargestOptions options;
    options.contraction = task_.contraction;
    options.max_facets = task_.options.max_facets.value_or(kDefaultMaxFacets + whole->set.size());
    options.include = task_.include;
    options.effort = 0.5;
    options.progress = task_.progress;
    Largest part = largest_inside(whole->set.rows, task_.plant, plant_, options);
    if (part.outcome == Largest::Outcome::none_exists) {
      throw nothing_left("No part of it around the equilibrium is invariant.");
    }
    if (part.outcome == Largest::Outcome::excludes) {
      throw refusal_at(task_,
                       fmt::format("No invariant part of the samples' hull can include {}.",
                                   task_.model.describe(part.missing)),
                       part.missing);
    }
    if (!part.found()) return false;
    note_part(part, whole->set.rows);
    found_.set = std::move(part.set);
    return true;
  }

  void note_part(const Largest& part, const Matrix& hull_rows) {
    const Vector gauges = row_gauges(part.set.rows, samples_);
    const Index dropped = ((gauges.array() > 1 + 1e-6) && (limit_use_.array() <= 1 + 1e-6)).count();
    if (dropped > 0) {
      found_.notes.push_back(fmt::format("{} {} of the {} samples were dropped for that reason.",
                                         why_trimmed(), dropped, samples_.rows()));
    }
    std::string note = "The set is the largest part of the hull that was proved invariant";
    const std::optional<ListedPolytope> kept = list_polytope(part.set.rows);
    const std::optional<ListedPolytope> all = list_polytope(hull_rows);
    const std::optional<double> kept_volume = kept ? kept->volume() : std::nullopt;
    const std::optional<double> volume = all ? all->volume() : std::nullopt;
    if (kept_volume && volume)
      note += fmt::format(", {:.1f}% of its volume", 100 * *kept_volume / *volume);
    found_.notes.push_back(note + ".");
  }

  /// The samples drawn onto the limits, and no more of them than can be worked with.
  Matrix usable_points() {
    const Vector inside =
        (limit_use_.array() > 1 + kProofTolerance / 2).select(limit_use_.cwiseInverse(), 1.0);
    Matrix points = inside.asDiagonal() * samples_;
    if (points.rows() <= kMostHullPoints) return points;
    if (const auto corners = irredundant(points, kMostHullPoints, task_.progress)) {
      return select_rows(points, *corners);
    }
    used_ = kMostHullPoints;
    found_.notes.push_back(fmt::format(
        "The hull of the {} samples has more than {} vertices, so all but the last {} samples were "
        "dropped.",
        points.rows(), kMostHullPoints, used_));
    points = points.bottomRows(used_).eval();
    if (!surrounds_origin(points)) {
      throw Refusal(found_.notes.back() +
                    " Those do not surround the equilibrium; give fewer runs.");
    }
    return points;
  }

  void find_by_vertices() {
    const Matrix points = usable_points();
    Certified<Hull> whole = certify_hull(points, plant_, task_.contraction, task_.progress);
    if (whole.answer == Certified<Hull>::Answer::not_invariant) {
      witness_ = whole.witness;
      if (const std::optional<Matrix> drawn = slightly_drawn_in(points, whole.excess))
        whole = certify_hull(*drawn, plant_, task_.contraction, task_.progress);
    }
    if (whole.proved()) {
      accept_whole(std::move(whole.set));
      return;
    }
    const std::optional<Vector> factors =
        shrink_to_invariant(points, plant_, task_.contraction, task_.progress);
    const std::string failure =
        "Drawing samples towards the equilibrium left nothing that could be proved.";
    if (!factors) throw nothing_left(failure);
    const Matrix kept = factors->asDiagonal() * points;
    if (std::optional<Certified<Polytope>> listed = list(kept); listed && listed->proved()) {
      found_.set = std::move(listed->set);
    } else {
      Certified<Hull> part = certify_hull(kept, plant_, task_.contraction, task_.progress);
      if (!part.proved()) throw nothing_left(failure);
      found_.set = std::move(part.set);
    }
    const Index moved = (factors->array() < 1).count();
    found_.notes.push_back(fmt::format(
        "{} {} of the {} samples were dropped for that reason, and points nearer to the "
        "equilibrium "
        "stand in for them, on average {:.3g}% as far out.",
        why_trimmed(), moved, samples_.rows(),
        100 * (1 - (1 - factors->array()).sum() / static_cast<double>(std::max<Index>(moved, 1)))));
  }

  Refusal nothing_left(const std::string& result) const {
    const std::string cause = why_trimmed() + " " + result +
                              " Record more runs that come to rest, or use another method.";
    return witness_.size() > 0 ? refusal_at(task_, cause, witness_) : Refusal(cause);
  }

  const Task& task_;
  const Plant& plant_;
  Matrix samples_;
  Vector limit_use_;
  Index used_ = samples_.rows();
  Vector witness_;  // a sample that must leave the hull
  Found found_;
};

}  // namespace

Found find_recorded(const Task& task) {
  return find_with_room(task, [](const Task& roomy) { return Recording(roomy).find(); });
}

}  // namespace setcbf::internal
