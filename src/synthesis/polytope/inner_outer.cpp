// Inner and outer approximation of the maximal invariant set, both by cutting_planes.hpp. The outer
// polytope comes from cuts that every invariant set satisfies, and the proved inner one from cuts
// with slack. Less slack gives more facets. It ends when the two volumes agree to 1%, or the budget
// of facets or of work is spent.
#include <algorithm>
#include <cmath>
#include <utility>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "synthesis/polytope/cutting_planes.hpp"
#include "synthesis/polytope/multi_step.hpp"
#include "synthesis/polytope/vertex_certificate.hpp"
#include "synthesis/room.hpp"

namespace setcbf::internal {
namespace {

constexpr double kLargestWork = 2.5e10;  // multiply-adds (docs/limits.md)
constexpr double kSettled = 1e-11;
constexpr double kFirstSlack = 0.03;
constexpr double kLastSlack = 1e-8;
constexpr double kSlackStep = 3;
/// The task's limits are drawn in by less than this, so a state on a limit still counts as inside.
constexpr double kIncludeTolerance = 1e-7;

using End = CuttingPlaneResult::End;

/// Ranks sets by size: the mean logarithm of the distance to the boundary along fixed rays.
double mean_log_radius(const Matrix& rows) {
  Random random(1);
  const Matrix heights = rows * random.normal(rows.cols(), 256);
  return -heights.colwise().maxCoeff().array().log().mean();
}

class InnerOuterApproximation {
 public:
  InnerOuterApproximation(const Plant& plant, const Plant& proved_for,
                          const LargestOptions& options)
      : plant_(plant),
        roomy_(with_room(plant, options.room)),
        proved_for_(with_room(proved_for, options.room)),
        contraction_(contraction_with_room(options.contraction, options.room)),
        options_(options),
        budget_(kLargestWork * options.effort),
        steps_(longest_step_count(plant, options.contraction)) {}

  Largest run(const Matrix& rows) {
    Plant bounded = roomy_;
    bounded.state_rows = stack(rows, plant_.state_rows);
    if (std::optional<ListedPolytope> start = list_polytope(bounded.state_rows)) {
      outer_ = start_ = std::move(*start);
      if (!try_exact()) refine();
    }
    if (result_.outcome == Largest::Outcome::over_budget) try_regulators(bounded);
    if (result_.found() && volume_ > 0 && std::isfinite(bound_)) {
      result_.share = std::min(1.0, volume_ / bound_);
    }
    return std::move(result_);
  }

 private:
  CuttingPlaneResult cut(const ListedPolytope& from, const MultiStepPlant& on, double tolerance,
                         double slack, Index max_facets, double max_work) {
    const CuttingPlaneOptions rule{on.contraction, tolerance, slack, max_facets, max_work};
    CuttingPlaneResult cutting = cut_down(from, {on.plant}, rule, [&](double work) {
      report(options_.progress, "maximal set", std::min(1.0, (work_ + work) / budget_));
    });
    work_ += cutting.work;
    return cutting;
  }

  /// A state to include that the rows leave out; empty when there is none.
  Vector left_out(const Matrix& rows) const {
    for (Index i = 0; i < options_.include.rows(); ++i) {
      Vector state = options_.include.row(i);
      if ((rows * state).maxCoeff() > 1 + kIncludeTolerance) return state;
    }
    return {};
  }

  /// Takes in an outer set. True when that settles the question with a no.
  bool rules_out(const CuttingPlaneResult& outer) {
    if (outer.end == End::collapsed) {
      result_.outcome = Largest::Outcome::none_exists;
      return true;
    }
    bound_ = std::min(bound_, outer.set.volume().value_or(kInfinity));
    const Vector missing = left_out(outer.set.rows);
    if (missing.size() == 0) return false;
    result_.outcome = Largest::Outcome::excludes;
    result_.missing = missing;
    return true;
  }

  /// Keeps a settled set if it fits, is the largest so far and can be proved.
  bool offer(const ListedPolytope& set) {
    if (set.rows.rows() > options_.max_facets) return false;
    if (const Vector missing = left_out(set.rows); missing.size() > 0) {
      result_.missing = missing;
      return false;
    }
    const double volume = set.volume().value_or(volume_);
    if (volume < volume_) return false;
    Certified<Polytope> certified = certify_listed(set.rows, set.hull, proved_for_, contraction_);
    if (!certified.proved()) return false;
    result_ = {Largest::Outcome::inner, std::move(certified.set), {}, {}};
    volume_ = volume;
    return true;
  }

  bool offer_as_maximal(const CuttingPlaneResult& outer) {
    if (outer.end != End::settled || outer.excess > kSettled) return false;
    if (options_.room == 0 ? !offer(outer.set) : !offer_with_room(outer)) return false;
    result_.outcome = Largest::Outcome::maximal;
    return true;
  }

  /// From the start again, since cuts of the maximal set would be nearly parallel to its facets.
  bool offer_with_room(const CuttingPlaneResult& maximal) {
    const Index few = start_.rows.rows() + 2 * maximal.set.rows.rows() + 500;
    const CuttingPlaneResult exact =
        cut(start_, {roomy_, contraction_}, kSettled, 0, few, budget_ / 5);
    return exact.end == End::settled && offer(exact.set);
  }

  /// Many small plants reach their maximal set in a few steps.
  bool try_exact() {
    const Index few = outer_.rows.rows() + std::min<Index>(options_.max_facets, 500);
    const CuttingPlaneResult exact = cut(outer_, {plant_, options_.contraction}, kSettled, 0, few,
                                         budget_ / (steps_ > 1 ? 50 : 5));
    return rules_out(exact) || offer_as_maximal(exact);
  }

  /// Looks for an inner set with this slack. False when it needs too many facets or too much work.
  bool try_slack(double slack) {
    const Index passing = std::max(options_.max_facets, outer_.rows.rows()) * 3 / 2 + 20;
    const CuttingPlaneResult inner =
        cut(outer_, extrapolated(roomy_, contraction_, steps_), kSettled, slack, passing,
            std::min(budget_ - work_, budget_ / 2));
    if (inner.end == End::collapsed) return true;
    if (inner.end != End::settled || inner.set.rows.rows() > options_.max_facets) return false;
    coarser_facets_ = std::exchange(facets_, static_cast<double>(inner.set.rows.rows()));
    offer(inner.set);
    return true;
  }

  bool good_enough() const {
    // The last per cent is taken only while it comes cheap.
    const double wanted = plant_.states() <= 2 && work_ < budget_ / 100 ? 0.9995 : 0.99;
    return result_.found() && (options_.any_will_do || volume_ >= wanted * bound_);
  }

  /// By how much the slack can fall before the facets, growing as they did, fill the budget.
  double affordable_step() const {
    if (coarser_facets_ == 0 || facets_ <= coarser_facets_) return kSlackStep;
    const double room = 0.9 * static_cast<double>(options_.max_facets) / facets_;
    return std::pow(kSlackStep,
                    std::min(1.0, std::log(room) / std::log(facets_ / coarser_facets_)));
  }

  /// Whether less slack still pays, or else the steps taken at once are what keeps the two sets
  /// apart.
  bool slack_is_the_loss(double earlier_volume) {
    const double gap = std::log(bound_ / volume_);
    const bool closing = gap < 0.6 * std::exchange(gap_, gap);
    return closing || volume_ > 1.25 * earlier_volume;
  }

  void refine() {
    int failures = 0;
    double step = kSlackStep;
    for (double slack = kFirstSlack; slack > kLastSlack && work_ < budget_; slack /= step) {
      CuttingPlaneResult outer = cut(outer_, relaxed(plant_, options_.contraction, steps_), slack,
                                     0, 2 * options_.max_facets + 500, (budget_ - work_) / 3);
      if (rules_out(outer) || offer_as_maximal(outer)) return;
      outer_ = std::move(outer.set);
      if (good_enough()) return;
      const double earlier_volume = volume_;
      if (try_slack(slack)) {
        const bool was_last = step < kSlackStep;
        step = affordable_step();
        if (good_enough() || (result_.found() && (was_last || step < 1.3))) return;
        step = std::max(step, 1.3);
        if (!slack_is_the_loss(earlier_volume))
          steps_ = std::max(1, static_cast<int>(steps_ / step));
      } else if (result_.found()) {
        if (work_ < budget_) try_slack(slack * std::sqrt(step));
        return;
      } else if (++failures == 3) {
        return;  // Too much slack can also need many facets, so one failure says little.
      }
    }
  }

  /// The last resort, which needs no vertices: the largest set under one of a few regulators.
  void try_regulators(const Plant& bounded) {
    const Index n = plant_.states();
    const Index m = plant_.inputs();
    const double rate = contraction_;
    double best_score = -kInfinity;
    for (const double input_weight : {1.0, 1e2, 1e-2}) {
      const std::optional<Regulator> regulator =
          lqr(roomy_.A / rate, roomy_.B / rate, Matrix::Identity(n, n),
              input_weight * Matrix::Identity(m, m));
      if (!regulator) continue;
      std::optional<Polytope> set = invariant_under_gain(bounded, regulator->gain, rate,
                                                         options_.max_facets, options_.progress);
      if (!set || left_out(set->rows).size() > 0) continue;
      const double score = mean_log_radius(set->rows);
      if (score <= best_score) continue;
      best_score = score;
      set = with_feedback(set->rows, proved_for_, regulator->gain);
      if (!set) continue;
      result_ = {Largest::Outcome::inner, std::move(*set), {}, {}};
      if (options_.any_will_do) return;
    }
    if (!result_.found() || !std::isfinite(bound_)) return;
    if (const std::optional<ListedPolytope> listed = list_polytope(result_.set.rows)) {
      volume_ = listed->volume().value_or(0);
    }
  }

  const Plant& plant_;
  Plant roomy_;
  Plant proved_for_;
  double contraction_;  // of those two
  const LargestOptions& options_;
  double budget_;
  int steps_;
  double work_ = 0;
  ListedPolytope start_;
  ListedPolytope outer_;
  double bound_ = kInfinity;   // on the volume of the maximal set
  double volume_ = 0;          // of the result
  double facets_ = 0;          // of the last inner set
  double coarser_facets_ = 0;  // of the one before
  double gap_ = kInfinity;     // the logarithm of the ratio of the volumes
  Largest result_;
};

}  // namespace

Largest largest_inside(const Matrix& rows, const Plant& plant, const Plant& proved_for,
                       const LargestOptions& options) {
  return InnerOuterApproximation(plant, proved_for, options).run(rows);
}

}  // namespace setcbf::internal
