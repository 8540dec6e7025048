#include "synthesis/by_measurement.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "design/float_shortfall.hpp"
#include "filter/design_data.hpp"
#include "synthesis/automatic.hpp"
#include "synthesis/calm/calm_search.hpp"
#include "synthesis/implicit/implicit_design.hpp"
#include "synthesis/polytope/maximal.hpp"
#include "synthesis/structure/by_parts.hpp"

namespace setcbf::internal {
namespace {

/// A listed set is far quicker, so it stands where it reaches this much.
constexpr double kListedMedian = 0.95;
constexpr double kWholeShare = 0.97;
constexpr Index kFewestFacets = 24;
constexpr double kNearestSide = 5;
constexpr double kEffortToShorten = 0.04;

class Chooser {
 public:
  Chooser(const Problem& problem, const Model& model, const Progress& progress)
      : problem_(problem),
        model_(model),
        progress_(progress),
        budget_(work_budget(problem)),
        subsystems_(independent_subsystems(model)) {
    for (const Subsystem& subsystem : subsystems_) {
      largest_ = std::max(largest_, states_without_delay(model, subsystem));
      const std::vector<int> sides = harmless_sides(restricted(model.plant, subsystem));
      open_ = open_ || std::any_of(sides.begin(), sides.end(), [](int side) { return side != 0; });
    }
  }

  Design run(std::vector<std::string> notes) {
    const Measured chosen = shortened_for_float(choose());
    add_notes(chosen, notes);
    const bool listed = as_polytope(record_of(chosen.design).set) != nullptr;
    const auto redesign = [&](const Problem& problem, const Model& model) {
      Chooser other(problem, model, progress_);
      other.ends_ = ends();
      other.side_limit_ = side_limit_;
      listed ? other.try_listed() : other.try_implicit();
      if (!other.best_) throw Refusal(*other.refusal_);
      return *other.best_;
    };
    return calmest_design(problem_, model_, chosen, ends(), redesign, std::move(notes));
  }

 private:
  Measured choose() {
    const bool may_list = problem_.safe_set.method == Method::automatic &&
                          largest_ <= kSometimesMaximalStates && problem_.safe_set.max_facets != 0;
    const bool list_first = may_list && !open_ && largest_ <= kAlwaysMaximalStates;
    if (list_first) try_listed();
    if (!best_ || !is_enough(*best_)) try_implicit();
    if (may_list && !list_first &&
        (!best_ || !is_large(best_->reach) || best_->work > budget_.usual))
      try_listed();
    if (!best_) throw Refusal(*refusal_);
    return *best_;
  }

  /// Rounding grows with the states that a set allows. So where float cannot hold a very long set,
  /// its sides without a limit are closed nearer.
  Measured shortened_for_float(const Measured& chosen) {
    const auto suits_float = [](const Measured& one) {
      return !float_shortfall(data_of(one.design));
    };
    if (suits_float(chosen)) return chosen;
    const bool listed = as_polytope(record_of(chosen.design).set) != nullptr;
    side_limit_ = data_of(chosen.design).proof.radius();
    for (int round = 0; round < 3 && (side_limit_ /= 4) >= kNearestSide; ++round) {
      best_.reset();
      listed ? try_listed() : try_implicit();
      if (!best_ || (is_large(chosen.reach) && !is_large(best_->reach))) break;
      if (suits_float(*best_)) return *best_;
    }
    side_limit_ = kInfinity;
    return chosen;
  }

  void try_implicit() {
    offer([&] { return design_implicit(problem_, model_, ends(), side_limit_, progress_); });
  }

  const Matrix& ends() {
    if (!ends_) ends_ = outer_bound(model_, progress_);
    return *ends_;
  }

  bool is_enough(const Measured& listed) const {
    if (listed.work > budget_.usual) return false;
    if (listed_share_ >= kWholeShare || !listed.reach) return true;
    if (listed_share_ >= kGoodShare && is_large(listed.reach)) return true;
    return is_large(listed.reach) && listed.reach->median >= kListedMedian;
  }

  /// Returns the work of its step; 0 where it was refused.
  double offer(const std::function<Measured()>& make) {
    try {
      Measured next = make();
      const double work = next.work;
      if (!best_ || is_better(next, *best_, budget_)) best_ = std::move(next);
      return work;
    } catch (const Refusal& refusal) {
      if (!refusal_) refusal_ = refusal;
      return 0;
    }
  }

  /// With fewer facets where its step is too long, unless the problem says how many.
  void try_listed() {
    Index facets = problem_.safe_set.max_facets.value_or(kDefaultMaxFacets);
    for (int round = 0; round < 3; ++round) {
      Index listed = 0;
      const double work = offer([&] {
        Design design = design_listed(facets);
        listed = design.summary().size / static_cast<Index>(subsystems_.size());
        return measure(std::move(design), ends());
      });
      if (work <= budget_.usual || problem_.safe_set.max_facets) return;
      facets = static_cast<Index>(0.8 * static_cast<double>(std::min(facets, listed)) *
                                  budget_.usual / work);
      if (facets < kFewestFacets) return;
    }
  }

  Design design_listed(Index facets) {
    // Subsystems share the budget, and an implicit set is at hand for any that needs all of it.
    const bool alone = largest_ <= kAlwaysMaximalStates && subsystems_.size() == 1;
    const double effort = std::isfinite(side_limit_) ? kEffortToShorten : alone ? 1 : kTrialEffort;
    const Index states = model_.plant.states();
    const bool whole =
        model_.frame.free.empty() &&
        (states <= kAlwaysMaximalStates || (subsystems_.size() == 1 && largest_ == states));
    return design_by(
        problem_, model_, progress_,
        [&](const Task& task) {
          Found found = whole ? find_maximal_within(task, effort, facets)
                              : find_by_parts(task, facets, effort);
          found.method = Method::maximal;
          listed_share_ = found.share_of_maximal.value_or(0);
          if (!whole && model_.sampled.delay > 0) found.share_of_maximal.reset();
          return found;
        },
        side_limit_);
  }

  void add_notes(const Measured& chosen, std::vector<std::string>& notes) const {
    if (problem_.safe_set.method == Method::automatic) {
      notes.push_back(
          fmt::format("The method {} was chosen because {}.", chosen.design.summary().method,
                      as_polytope(record_of(chosen.design).set) != nullptr
                          ? "the maximal set, or most of it, can be listed"
                          : "no listed set was found that is as large, with a step that fits"));
    }
    if (std::isfinite(side_limit_)) {
      notes.emplace_back(
          "The largest set is too long for float, so this one is shorter and may stop the plant "
          "well before a limit. For double alone, method: maximal is not shortened.");
    }
    if (chosen.work > budget_.usual && problem_.system.dt) {
      notes.push_back(fmt::format(
          "A step was counted at up to {:.2g} multiply-adds, about {:.2g} ms on a desktop "
          "processor, "
          "where the period is {:.3g} ms. filter.max_iterations bounds it, and stays safe.",
          chosen.work, 1e3 * chosen.work / kWorkPerSecond, 1e3 * *problem_.system.dt));
    }
  }

  const Problem& problem_;
  const Model& model_;
  const Progress& progress_;
  WorkBudget budget_;
  std::vector<Subsystem> subsystems_;
  Index largest_ = 0;  // the states of a subsystem, without its delay
  bool open_ = false;
  double listed_share_ = 0;  // of the maximal set's volume, without the delay
  double side_limit_ = kInfinity;
  std::optional<Matrix> ends_;
  std::optional<Measured> best_;
  std::optional<Refusal> refusal_;  // the first
};

}  // namespace

bool is_chosen_by_measurement(const Problem& problem) {
  const Method method = problem.safe_set.method;
  return method == Method::implicit ||
         (method == Method::automatic && !keys_choose_a_method(problem.safe_set));
}

Design design_by_measurement(const Problem& problem, const Model& model,
                             const std::vector<std::string>& notes, const Progress& progress) {
  return Chooser(problem, model, progress).run(notes);
}

}  // namespace setcbf::internal
