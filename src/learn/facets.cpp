// A polytope that merely encloses an invariant set is seldom invariant. It is repaired by cutting
// off the vertices that must leave it, each a little deeper than need be so that the cutting ends.
// Deeper cuts give fewer facets and a larger error.
#include "learn/facets.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/linalg.hpp"
#include "filter/learned/learned_error.hpp"
#include "geometry/polyhedron.hpp"
#include "learn/facet_fit.hpp"
#include "learn/labels.hpp"
#include "synthesis/polytope/vertex_certificate.hpp"
#include "synthesis/room.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

constexpr double kDefaultFacetError = 0.01;
constexpr double kWorstFacetError = 0.5;
constexpr double kRepairWork = 5e10;  // about twenty seconds
constexpr Index kMostRepairedStates = 8;
constexpr Index kHeldOutRays = 10'000;

struct Fitted {
  Polytope set;
  bool invariant = false;
  double error = kInfinity;
  bool error_proved = false;
};

class FacetLearner {
 public:
  FacetLearner(const Record& record, const Model& model, double radius, double room,
               const LearnOptions& options, const Progress& progress)
      : source_(record.set),
        model_(model),
        task_(make_task(record.problem, model, progress)),
        room_(room),
        roomy_(with_room(task_.plant, room)),
        proved_for_(with_room(model.plant, room)),
        contraction_(contraction_with_room(task_.contraction, room)),
        options_(options),
        target_(options.error.value_or(kDefaultFacetError)),
        gauge_(source_, model),
        start_(stack(task_.plant.state_rows, signed_axes(model.plant.states()) / (1.01 * radius))) {
  }

  Fitted run() {
    if (model_.plant.states() <= kMostRepairedStates) fit_and_repair();
    consider_source();
    if (!best_.invariant) outer_ ? draw_in_listed() : fit_unlisted();
    return std::move(best_);
  }

 private:
  /// Proves the error where it can. `seen` is an error that is already known.
  Fitted measured(Polytope set, bool invariant, double seen = 0) {
    if (const std::optional<double> bound = proved_error(set, source_, model_)) {
      return {std::move(set), invariant, *bound, true};
    }
    if (held_out_.size() == 0) {
      Random random(options_.seed);
      held_out_ =
          Labeller(source_, model_, options_.threads, task_.progress).sample(kHeldOutRays, random);
    }
    const Matrix probes = probe_states(source_, model_, set.rows.size());
    seen = std::max({seen, largest_error(set.rows, held_out_), largest_error(set.rows, probes)});
    for (Index i = 0; set.by_vertices && i < set.by_vertices->vertices.rows(); ++i) {
      seen = std::max(seen, 1 - 1 / gauge_(set.by_vertices->vertices.row(i)));
    }
    return {std::move(set), invariant, seen, false};
  }

  CuttingPlaneResult cut(const ListedPolytope& start, double slack) {
    const CuttingPlaneOptions rule{contraction_, 1e-11, slack, 2 * options_.max_facets + 200,
                                   (kRepairWork - work_) / 2};
    CuttingPlaneResult cutting = cut_down(start, {roomy_}, rule, [&](double work) {
      report(task_.progress, "repairing invariance", std::min(1.0, (work_ + work) / kRepairWork));
    });
    work_ += cutting.work;
    return cutting;
  }

  /// Deep cuts leave room to drop the facets that later ones made nearly redundant.
  ListedPolytope thinned(ListedPolytope set, double slack) {
    Polytope repaired;
    repaired.rows = set.rows;
    SetGauge gauge(repaired, model_);
    const std::optional<ListedPolytope> fit =
        fit_at_vertices(start_, gauge, 0.7 * slack, set.rows.rows(), task_.progress);
    if (!fit) return set;
    CuttingPlaneResult cutting = cut(*fit, slack / 4);
    const bool fewer = cutting.end == CuttingPlaneResult::End::settled &&
                       cutting.set.rows.rows() < set.rows.rows();
    return fewer ? std::move(cutting.set) : std::move(set);
  }

  /// Keeps the result if it fits the budget and beats the best so far. False when it needs too
  /// many facets or too much work.
  bool repair(const ListedPolytope& fit, double slack) {
    CuttingPlaneResult cutting = cut(fit, slack);
    if (cutting.end == CuttingPlaneResult::End::collapsed) return true;
    if (cutting.end != CuttingPlaneResult::End::settled) return false;
    const ListedPolytope set = thinned(std::move(cutting.set), slack);
    if (set.rows.rows() > options_.max_facets) return false;
    Certified<Polytope> certified = certify_listed(set.rows, set.hull, proved_for_, contraction_);
    if (!certified.proved()) return true;
    Fitted candidate = measured(std::move(certified.set), true);
    if (candidate.error < std::min(best_.error, kWorstFacetError)) best_ = std::move(candidate);
    return true;
  }

  /// Ever shallower cuts, until the error is met or the budget is passed.
  bool repair_towards(double error) {
    const std::optional<ListedPolytope> fit =
        fit_at_vertices(start_, gauge_, error, options_.max_facets, task_.progress);
    if (!fit) return false;
    if (!outer_) outer_ = fit;
    // Cuts that are too deep can also need many facets, so one miss says little.
    int misses = 0;
    for (double slack = error; slack > error / 1'000 && best_.error > error; slack /= 2) {
      if (work_ > kRepairWork || misses == 4) break;
      if (!repair(*fit, slack)) ++misses;
    }
    return true;
  }

  /// A budget too small for the error that was asked for is spent on a larger one.
  void fit_and_repair() {
    for (double error = target_; error < 1 && best_.error > error && work_ < kRepairWork;
         error *= 2) {
      if (!repair_towards(error)) return;
    }
  }

  /// A source with few facets is its own best fit.
  void consider_source() {
    const auto* polytope = as_polytope(source_);
    if (polytope == nullptr || polytope->size() > options_.max_facets) return;
    const Proof proof = check(*polytope, model_.plant);
    const bool better = best_.set.size() < polytope->size() || proof.room < room_ / 2;
    if (best_.error <= target_ && better) return;
    if (proves(proof, task_.contraction)) best_ = measured(*polytope, true);
  }

  /// The fit that could not be repaired, drawn in until it lies in the source. Its vertices then
  /// certify only that it is within the limits.
  void draw_in_listed() {
    require_within_budget(outer_->rows);
    const ConvexHull& hull = outer_->hull;
    double factor = 1;
    for (Index i = 0; i < hull.planes.rows(); ++i)
      factor = std::max(factor, gauge_(hull.planes.row(i)));
    Polytope inside;
    inside.rows = factor * outer_->rows;
    inside.by_vertices = {hull.planes / factor,
                          Matrix::Zero(hull.planes.rows(), model_.plant.inputs()),
                          {true, hull.simplices, hull.owners}};
    best_ = measured(std::move(inside), false);
  }

  void require_within_budget(const Matrix& rows) const {
    if (rows.rows() <= options_.max_facets) return;
    throw Refusal(fmt::format("The state limits alone take {} facets, more than the budget of {}.",
                              rows.rows(), options_.max_facets));
  }

  /// Without a list of vertices nothing is repaired. The fit is tried as it is, and else drawn in
  /// by its error, so that it lies in the source as far as the search can tell.
  void fit_unlisted() {
    const AscentFit fit =
        fit_by_ascent(start_, gauge_, target_, options_.max_facets, options_.seed, task_.progress);
    require_within_budget(fit.rows);
    Certified<Polytope> certified =
        certify_rows(fit.rows, proved_for_, contraction_, task_.progress);
    if (!certified.proved() && room_ > 0)
      certified = certify_rows(fit.rows, model_.plant, task_.contraction, task_.progress);
    if (certified.proved()) {
      best_ = measured(std::move(certified.set), true, 1 - 1 / fit.largest_gauge);
      return;
    }
    const Matrix no_gain = Matrix::Zero(model_.plant.inputs(), model_.plant.states());
    std::optional<Polytope> inside =
        with_feedback(fit.largest_gauge * fit.rows, model_.plant, no_gain);
    if (!inside) throw Refusal("A linear program failed numerically while bounding the fit.");
    best_ = measured(std::move(*inside), false);
  }

  const SafeSet& source_;
  const Model& model_;
  Task task_;
  double room_;
  Plant roomy_;
  Plant proved_for_;
  double contraction_;  // of those two
  const LearnOptions& options_;
  double target_;
  SetGauge gauge_;
  Matrix start_;
  std::optional<ListedPolytope> outer_;  // the first fit, before any repair
  Matrix held_out_;
  Fitted best_;
  double work_ = 0;
};

/// Takes the states that the fit leaves out off the list of those to include.
void release_includes(Record& record, const Model& model, const Matrix& rows) {
  const Matrix states = make_task(record.problem, model).include;
  Matrix& include = record.problem.safe_set.include;
  std::vector<int> kept;
  for (int i = 0; i < states.rows(); ++i) {
    if ((rows * states.row(i).transpose()).maxCoeff() <= 1) {
      kept.push_back(i);
    } else {
      record.notes.push_back(
          fmt::format("The fitted polytope does not include {}.", model.describe(states.row(i))));
    }
  }
  include = kept.empty() ? Matrix() : select_rows(include, kept);
}

}  // namespace

void learn_facets(Record& record, const Model& model, double radius, double room,
                  const LearnOptions& options, const Progress& progress) {
  Fitted fitted = FacetLearner(record, model, radius, room, options, progress).run();
  const double most = options.error.value_or(kWorstFacetError);
  if (!(fitted.error <= most)) {
    throw Refusal(fmt::format(
        "The best {}polytope found with at most {} facets has an error of {:.3g}%, above {:.3g}%. "
        "Allow more facets or a larger error.",
        fitted.invariant ? "invariant " : "", options.max_facets, 100 * fitted.error, 100 * most));
  }
  if (!fitted.invariant) {
    record.notes.push_back(
        fmt::format("The fit could not be repaired to an invariant set {}. It was drawn in by its "
                    "error instead.",
                    model.plant.states() > kMostRepairedStates
                        ? "because the plant has too many states to list its vertices"
                        : "within the budget of work and facets; more facets may allow it"));
  }
  release_includes(record, model, fitted.set.rows);
  record.learned = Learned{std::move(record.set), std::nullopt, fitted.error, fitted.error_proved};
  record.set = std::move(fitted.set);
  record.unproved = !fitted.invariant;
  record.share_of_maximal.reset();
}

}  // namespace setcbf::internal
