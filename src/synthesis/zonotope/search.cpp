// The method `zonotope`: tries partitions and initial guesses within a budget of work, by
// sequential_lp.hpp and admm.hpp, and keeps the largest proved zonotope.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/linalg.hpp"
#include "geometry/polyhedron.hpp"
#include "sets/zonotope_factors.hpp"
#include "synthesis/room.hpp"
#include "synthesis/setup/open_sides.hpp"
#include "synthesis/verdicts.hpp"
#include "synthesis/zonotope/admm.hpp"
#include "synthesis/zonotope/sequential_lp.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {
namespace {

/// In the units of KeyedProgram, for up to ten states. It grows with their cube (docs/limits.md).
constexpr double kZonotopeBudget = 1.3e8;
constexpr double kLargestZonotopeBudget = 40 * kZonotopeBudget;

/// While no set meets the goal, the search goes on for this many budgets.
constexpr double kZonotopePatience = 6;

/// A program with many more equations for its generators takes too long to improve.
constexpr double kMostEquations = 2'500;

/// A unit of that budget takes about as long as this many multiplications of dense matrices.
constexpr double kProductsPerUnit = 15;

/// ADMM needs about this many iterations; it gets fewer generators otherwise.
constexpr double kFewIterations = 5'000;

/// Up to this many states, linear programs do well on dense generators.
constexpr Index kMostSequentialLpStates = 6;

/// With generators that reach more states than this, not one linear program fits the budget.
constexpr double kMostDenseStates = 30;

/// Blocks that are coupled more strongly than this are seldom invariant each by itself.
constexpr double kMostCoupling = 0.4;

constexpr double kZonotopeSlack = 1e-7;

/// Up to this many states, dropping weak couplings saves too little to pay for what it loses.
constexpr Index kMostExactStates = 12;

/// A coarser partition costs more at every step of the filter. It is not tried once a set spans
/// this share of the limits per state.
constexpr double kAmpleSpan = 0.85;

/// Limits that come close to the equilibrium on one side need an anchor as close to that side.
double anchor_margin(const ZonotopeSparsity& sparsity) {
  double margin = 0.05;
  for (const std::vector<Slab>* limits : {&sparsity.state_limits, &sparsity.input_limits}) {
    for (const Slab& slab : *limits) {
      const double far = std::min(std::max(slab.below, slab.above), kOpenSideLimit);
      margin = std::min(margin, 0.5 * std::min(slab.below, slab.above) / far);
    }
  }
  return std::max(margin, 1e-5);
}

struct ProvedZonotope {
  Zonotope set;
  double log_volume = 0;
};

class ZonotopeSearch {
 public:
  ZonotopeSearch(const Task& task, Plant plant) : task_(task), plant_(std::move(plant)) {
    const double scale = std::max(static_cast<double>(plant_.states()) / 10, 1.0);
    total_ = std::min(kZonotopeBudget * std::pow(scale, 3), kLargestZonotopeBudget);
    left_ = kZonotopePatience * total_;
  }

  std::optional<ProvedZonotope> run() {
    const bool small = plant_.states() <= kMostSequentialLpStates;
    const std::vector<Blocks> splits = partitions(plant_);
    for (const Blocks& blocks : splits) {
      if (blocks.size() == 1 || ample()) break;
      if (small || coupling(plant_, blocks) <= kMostCoupling) search(blocks, kZonotopeSlack, false);
    }
    if (ample() && !small) return proved_;
    if (plant_.states() > 3) run_admm(small);
    if (small || !proved_) search(splits.back(), kZonotopeSlack, false);
    // A mode that no input moves may need the first, and a state to include the second.
    if (!proved_) search(splits.back(), 0, false);
    if (!proved_ && task_.include.rows() > 0) search(splits.back(), kZonotopeSlack, true);
    return proved_;
  }

  /// The set that came closest, if any was found.
  const std::optional<ZonotopeStage>& closest() const { return closest_; }

 private:
  double spent() const { return kZonotopePatience * total_ - left_; }
  bool exhausted() const { return left_ <= 0 || (feasible_ && spent() >= total_); }

  bool ample() const {
    if (!proved_) return false;
    const Index n = plant_.states();
    const Vector extent = support(plant_.state_rows, signed_axes(n));
    const double box = (extent.head(n) + extent.tail(n)).array().log().sum();
    return proved_->log_volume - box >= static_cast<double>(n) * std::log(kAmpleSpan);
  }

  Index most_generators(const ZonotopeSparsity& sparsity) const {
    const Index n = plant_.states();
    const auto affordable = static_cast<Index>(kMostEquations / sparsity.equations_per_generator());
    return std::min(wanted_generators(), std::max(affordable, n + n / 2));
  }

  static bool is_tractable(const ZonotopeSparsity& sparsity) {
    return sparsity.equations_per_generator() <= kMostDenseStates;
  }

  Index wanted_generators() const {
    return task_.options.size.value_or(std::max<Index>(5 * plant_.states(), 16));
  }

  SequentialLp new_sequential_lp(const ZonotopeSparsity& sparsity, double slack, bool off_center) {
    const ZonotopeGoal goal{task_.contraction, task_.include, slack,
                            sparsity.symmetric() && !off_center, anchor_margin(sparsity)};
    return {sparsity, goal, most_generators(sparsity), [this] { report_progress(); }};
  }

  /// ADMM, on a budget of its own. It knows only centred sets and needs a margin,
  /// so the sequential LP goes on from it where that may matter.
  void run_admm(bool small) {
    const Index n = plant_.states();
    const double budget = kProductsPerUnit * total_ * (small ? 0.2 : 1);
    const ZonotopeSparsity sparsity = choose_sparsity(plant_, whole_plant(n), false);
    Index count = std::min(wanted_generators(),
                           small || !sparsity.symmetric() ? most_generators(sparsity) : 6 * n);
    while (count > 2 * n && budget < kFewIterations * admm_work(plant_, count)) --count;
    const double iterations = std::min(budget / admm_work(plant_, count), 3 * kFewIterations);
    AdmmResult result;
    for (const double penalty : {5.0, 60.0}) {
      if (result.set) break;
      result =
          solve_by_admm({plant_, task_.contraction, task_.include, count,
                         static_cast<int>(iterations), penalty, [this] { report_progress(); }});
    }
    if (result.set) {
      // The task's disturbance is a multiple of the one that the certificate is about.
      const double actual = task_.model.plant.disturbance.generators.norm();
      if (actual > 0) result.set->disturbance *= actual / plant_.disturbance.generators.norm();
      offer(*result.set, log_volume(result.set->generators));
    }
    if ((result.set && sparsity.symmetric() && !small) || !is_tractable(sparsity)) return;
    const std::optional<InitialGuess> start = initial_guess(result.generators);
    SequentialLp slp = new_sequential_lp(sparsity, kZonotopeSlack, false);
    double allowance = std::min(left_, total_ * (small ? 0.5 : 2));
    const double granted = allowance;
    const bool started = start && slp.start(*start, allowance);
    while (started && !slp.stalled() && allowance > 0) slp.improve(allowance);
    left_ -= granted - allowance;
    if (started) keep(slp);
  }

  /// Takes a few rounds from the first initial guesses, and on from the best of them; then likewise
  /// with the others.
  void search(const Blocks& blocks, double slack, bool off_center) {
    const ZonotopeSparsity sparsity =
        choose_sparsity(plant_, blocks, plant_.states() > kMostExactStates);
    const Index most = most_generators(sparsity);
    if (!is_tractable(sparsity)) return;
    const double before = spent();
    for (int variant = 0; variant < kInitialGuesses && !exhausted();) {
      const double round_start = spent();
      std::optional<SequentialLp> leading;
      for (int tried = 0; tried < 4 && variant < kInitialGuesses && !exhausted(); ++tried) {
        if (leading && spent() - round_start > 0.06 * total_) break;
        const std::optional<InitialGuess> start =
            initial_guess(plant_, blocks, task_.contraction, most, variant++);
        SequentialLp slp = new_sequential_lp(sparsity, slack, off_center);
        if (!start || !slp.start(*start, left_)) continue;
        advance(slp, 6, round_start + 0.1 * total_);
        if (!leading || slp.best().merit() > leading->best().merit()) leading = std::move(slp);
      }
      if (!leading && blocks.size() > 1) break;
      if (!leading) continue;
      advance(*leading, std::numeric_limits<int>::max(), kInfinity);
      keep(*leading);
      // Leave most of the budget to the coarser partitions.
      if (blocks.size() > 1 && (!proved_ || spent() - before > 0.3 * total_)) break;
    }
  }

  void advance(SequentialLp& slp, int rounds, double until) {
    for (int round = 0;; ++round) {
      feasible_ = feasible_ || slp.best().complete();
      if (round == rounds || slp.stalled() || exhausted() || spent() >= until) return;
      report_progress();
      slp.improve(left_);
    }
  }

  void keep(const SequentialLp& slp) {
    if (!closest_ || slp.best().merit() > closest_->merit()) closest_ = slp.best();
    for (auto stage = slp.stages().rbegin(); stage != slp.stages().rend(); ++stage) {
      if (!stage->complete()) break;
      offer(certificate_of(stage->solution, slp.sparsity(), task_.model.plant, task_.contraction),
            stage->volume.value);
    }
    feasible_ = proved_.has_value();
  }

  void offer(Zonotope set, double log_volume) {
    if (proved_ && !(log_volume > proved_->log_volume)) return;
    if (!proves(check(set, task_.model.plant), task_.contraction)) return;
    proved_ = ProvedZonotope{std::move(set), log_volume};
    feasible_ = true;
  }

  void report_progress() const {
    report(task_.progress, "improving the zonotope", std::min(spent() / total_, 1.0));
  }

  const Task& task_;
  Plant plant_;
  double total_ = 0;
  double left_ = 0;
  bool feasible_ = false;
  std::optional<ProvedZonotope> proved_;
  std::optional<ZonotopeStage> closest_;
};

Refusal no_zonotope(const Task& task, const std::optional<ZonotopeStage>& closest) {
  const std::string none =
      task.options.size
          ? fmt::format("No invariant zonotope of {} generators was found", *task.options.size)
          : "No invariant zonotope was found";
  const std::string advice =
      "Another invariant set may exist: try a larger size, or the method maximal or mpc.";
  if (!closest) {
    return Refusal(
        fmt::format("{} with the contraction {}. A mode that no input moves may decay too slowly, "
                    "or too many states may be strongly coupled. {}",
                    none, task.contraction, advice));
  }
  const ZonotopeSolution& best = closest->solution;
  if (closest->complete()) {
    return Refusal(fmt::format("{} that rounding errors leave provable. {}", none, advice));
  }
  const auto percent = [](double share) { return std::floor(1000 * share) / 10; };
  std::string how;
  if (best.disturbance_share < 1 && !task.plant.disturbance.empty()) {
    how = fmt::format("withstands {}% of the disturbance", percent(best.disturbance_share));
  }
  if (best.include_share < 1) {
    how += fmt::format("{}reaches {}% of the way from the equilibrium to the states to include",
                       how.empty() ? "" : " and ", percent(best.include_share));
  }
  return Refusal(fmt::format("{}: the best one {}. {}", none,
                             how.empty() ? "is too small for the couplings it ignores" : how,
                             advice));
}

void pad_generators(Zonotope& set, Index size) {
  const auto grow = [](auto& member, Index rows, Index columns) {
    member.conservativeResizeLike(std::decay_t<decltype(member)>::Zero(rows, columns));
  };
  grow(set.generators, set.generators.rows(), size);
  grow(set.anchor, size, 1);
  grow(set.inputs, set.inputs.rows(), size);
  grow(set.drift, size, 1);
  grow(set.containment, size, size);
  if (set.disturbance.size() > 0) grow(set.disturbance, size, set.disturbance.cols());
}

void note_closed_sides(const Task& task, const Closure& closure, const Zonotope& set,
                       std::vector<std::string>& notes) {
  const Vector extent = segments(set).support(signed_axes(task.plant.states()));
  for (const int side : closure.chosen) {
    if (extent(side) < 0.99 * closure.limit) continue;
    notes.push_back(fmt::format(
        "Nothing limits the set towards {}, so it was closed at {} times that state's scale.",
        side_name(task.model, side), closure.limit));
  }
}

Found search_zonotope(const Task& task) {
  const Index n = task.plant.states();
  if (task.options.size && *task.options.size < n) {
    throw InputError("safe_set.size",
                     fmt::format("is {}; a set in {} states needs at least as many generators",
                                 *task.options.size, n));
  }
  const Closure closure = close_open_sides(task.plant, task.include);
  Plant closed = task.plant;
  closed.state_rows = stack(closed.state_rows, closure.rows);
  ZonotopeSearch search(task, std::move(closed));
  std::optional<ProvedZonotope> proved = search.run();
  if (!proved) throw no_zonotope(task, search.closest());

  Found found;
  Zonotope& set = proved->set;
  note_closed_sides(task, closure, set, found.notes);
  if (!exact_volume(segments(set))) {
    const double log_volume = proved->log_volume + task.model.scale.array().log().sum();
    found.notes.push_back(fmt::format("A sample of its bases puts the volume at about {:.2Lg}.",
                                      std::exp(static_cast<long double>(log_volume))));
  }
  if (task.options.size && set.size() < *task.options.size) {
    found.notes.push_back(
        fmt::format("The largest set found uses {} of the {} generators; the others are zero.",
                    set.size(), *task.options.size));
    pad_generators(set, *task.options.size);
  }
  found.set = std::move(set);
  return found;
}

}  // namespace

Found find_zonotope(const Task& task) {
  return find_with_room(task, search_zonotope);
}

}  // namespace setcbf::internal
