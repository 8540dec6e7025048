#include "synthesis/parameters/schedule_design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "filter/make_schedule.hpp"
#include "model/problem_words.hpp"
#include "synthesis/attempt.hpp"
#include "synthesis/automatic.hpp"
#include "synthesis/calm/lead_rows.hpp"
#include "synthesis/implicit/chain_closure.hpp"
#include "synthesis/implicit/implicit_design.hpp"
#include "synthesis/measure/ripple.hpp"
#include "synthesis/parameters/bounds_search.hpp"
#include "synthesis/parameters/grid_choice.hpp"
#include "synthesis/parameters/implicit_links.hpp"
#include "synthesis/parameters/listed_cells.hpp"
#include "synthesis/polytope/maximal.hpp"

namespace setcbf::internal {
namespace {

constexpr double kShareOfNeighbour = 0.85;
constexpr int kRoundsOfOwnRates = 4;
constexpr int kMostLinkRounds = 8;
constexpr double kUsualFloor = 0.88;
constexpr double kFloorToSpare = 0.9;
constexpr int kMostBoundChoices = 3;
constexpr double kLowestFloor = 0.3;
/// On what a cell must shrink by, since its neighbours are designed again too.
constexpr double kSpareShrinking = 1.15;
constexpr double kRoomForDouble = 1e-8;
/// The most that room for float may cost along the rays.
constexpr double kMostLossForFloat = 0.03;

struct CellPlan {
  Problem problem;
  Model model;
  Cell cell;
  double slack = 0;
  std::optional<Design> design;  ///< Nothing while it is to be designed again.
};

class ScheduleDesigner {
 public:
  ScheduleDesigner(const Problem& problem, const Design& pilot, const GridDemands& demands,
                   const Cure& cure, const Progress& progress)
      : problem_(problem),
        demands_(demands),
        cure_(cure),
        progress_(progress),
        choice_(choose_grid(problem, demands, progress)),
        grid_(problem, choice_.edges),
        contraction_(cure.contraction.value_or(problem.safe_set.contraction.value_or(1))),
        plans_(grid_.size()) {
    how_.free_states = !demands.listed;
    how_.centred = model_of(pilot).frame.centred.value_or(false);
    how_.scheduled = demands.listed;
    how_.in_cell = true;
  }

  std::size_t cells() const { return plans_.size(); }
  bool had_to_shrink() const { return needed_floor_ < 1; }

  /// Where the cells must shrink by more than their bounds were chosen for, those are chosen again.
  Design run() {
    for (int attempt = 1;; ++attempt) {
      try {
        return design_all();
      } catch (const Refusal&) {
        // Listed sets fail by their own motion, which no bounds change.
        if (demands_.listed || attempt == kMostBoundChoices || needed_floor_ == 1 ||
            needed_floor_ < kLowestFloor)
          throw;
        expected_floor_ =
            kFloorToSpare * std::min(expected_floor_, std::exchange(needed_floor_, 1));
        plans_.assign(plans_.size(), {});
      }
    }
  }

 private:
  Design design_all() {
    const int home = grid_.home();
    choose_bounds();
    prepare(home);
    if (demands_.one_set) how_.like = plans_[home].model.frame;
    for (int cell = 0; cell < grid_.size(); ++cell) {
      if (cell != home) prepare(cell);
    }
    design_home();
    for (int round = 0; !demands_.one_set; ++round) {
      if (round == kMostLinkRounds) throw Refusal("The cells' sets do not settle.");
      for (int cell = 0; cell < grid_.size(); ++cell) {
        if (!plans_[cell].design) design_cell(cell);
      }
      if (link_cells(round)) break;
    }
    return assembled();
  }

  /// The middle cell, and those at the two ends of the grid.
  std::vector<int> typical_cells() const {
    std::vector<int> cells{grid_.home()};
    for (const int cell : {0, grid_.size() - 1}) {
      if (std::find(cells.begin(), cells.end(), cell) == cells.end()) cells.push_back(cell);
    }
    return cells;
  }

  /// For sets that can shrink by as much as usual.
  void choose_bounds() {
    std::vector<Problem> problems;
    for (const int cell : typical_cells()) {
      const double steps = choice_.steps[cell];
      Problem& problem = problems.emplace_back(contracting(grid_.problem_of(cell, steps)));
      problem.equilibrium.reset();
      if (steps == 0) continue;
      problem.safe_set.contraction =
          std::min(contraction_, 1 - (1 - expected_floor_) / expected_floor_ / steps);
    }
    const double spare = demands_.one_set ? 1.01 : 1.1 / expected_floor_;
    const std::optional<Vector> shares = search_bounds(problems, how_, spare, shapes_, progress_);
    if (!shares) throw Refusal("No bounds leave the cells a set.");
    how_.shares = *shares;
  }

  void prepare(int cell) {
    CellPlan& plan = plans_[cell];
    plan.cell.steps = choice_.steps[cell];
    plan.problem = grid_.problem_of(cell, plan.cell.steps);
    std::optional<Equilibrium>& given = plan.problem.equilibrium;
    if (how_.like) {
      given = {how_.like->x_eq, how_.like->u_eq};
    } else if (given && given->x.size() > 0) {
      given->u = Vector();  // The input that holds a state there changes with the parameters.
    }
    try {
      plan.model = prepare_model(plan.problem, how_, progress_);
    } catch (const InputError&) {
      if (!given || how_.like) throw;
      given.reset();
      plan.model = prepare_model(plan.problem, how_, progress_);
    }
    if (!cure_.zero) return;
    if (const std::optional<Frame> frame = with_lead_rows(plan.problem, plan.model, *cure_.zero))
      plan.model = model_to_design_for(plan.problem, *frame, plan.model.varying);
  }

  double room_of(const CellPlan& plan) const {
    const double shrinking = plan.cell.contraction(plan.model);
    return 1 - (demands_.listed ? std::min(shrinking, contraction_) : shrinking) +
           room_ / Cell::floor_of(plan.model);
  }

  Index facets() const {
    return problem_.safe_set.max_facets.value_or(demands_.states <= 2 ? 400 : kDefaultMaxFacets);
  }

  Problem contracting(Problem problem) const {
    if (contraction_ < 1) problem.safe_set.contraction = contraction_;
    return problem;
  }

  /// It also settles what all cells share: the room for rounding, and the shapes of implicit sets.
  void design_home() {
    const int home = grid_.home();
    if (!demands_.listed && shapes_.empty()) choose_shapes();
    design_cell(home);
    const Numerics single = data_of(*plans_[home].design).numerics_for(true);
    // With the second, float is proved only up to rounding.
    if (!try_room(2 * single.needed_room)) try_room(1.5 * (single.error + single.tolerance));
    for (int round = 0; round < 2; ++round) {
      const double needed = 2 * data_of(*plans_[home].design).numerics.needed_room;
      if (needed <= room_) break;
      room_ = needed;
      design_cell(home);
    }
  }

  /// Designs the middle cell with this room for float, unless that costs too much of its set.
  bool try_room(double room) {
    if (room <= room_) return true;
    const std::vector<CellPlan> before = plans_;
    const CellPlan& without = before[grid_.home()];
    const double last = std::exchange(room_, room);
    try {
      design_cell(grid_.home());
      if (room * demands_.settling <= kMostLossForFloat) return true;
      const Matrix ends = outer_bound(without.model, progress_);
      if (shares_along(*plans_[grid_.home()].design, ends).sum() >=
          (1 - kMostLossForFloat) * shares_along(*without.design, ends).sum())
        return true;
    } catch (const Refusal&) {  // No set has that room.
    }
    plans_ = before;
    room_ = last;
    return false;
  }

  void choose_shapes() {
    const CellPlan& plan = plans_[grid_.home()];
    shapes_ = choose_plan_shapes(contracting(plan.problem), plan.model,
                                 outer_bound(plan.model, progress_), 0, progress_);
  }

  void design_cell(int cell) {
    CellPlan& plan = plans_[cell];
    if (!demands_.listed) {
      finish(plan, implicit_for(plan));
      return;
    }
    std::vector<const Model*> models;
    for (int other = 0; other < grid_.size(); ++other) {
      if (other == cell || demands_.one_set) models.push_back(&plans_[other].model);
    }
    const ListedCells listed(plan.problem, models, room_of(plan), progress_);
    if (plan.slack == 0) plan.slack = plans_[grid_.home()].slack;
    const ListedPolytope set = listed.find(facets(), plan.slack);
    if (cell == grid_.home()) notes_ = listed.notes_on(set);
    for (std::size_t k = 0; k < models.size(); ++k) {
      CellPlan& own = demands_.one_set ? plans_[k] : plan;
      finish(own, listed.certified(set, k, own.cell.inputs));
    }
  }

  /// With the middle cell's shapes, so that the sets are alike, or else with its own.
  Implicit implicit_for(const CellPlan& plan) const {
    const Problem problem = contracting(plan.problem);
    const auto closed = [&](const std::vector<PlanShape>& shapes) {
      return close_chains(implicit_of_shapes(problem, plan.model, shapes, room_of(plan)),
                          plan.model.plant, progress_);
    };
    try {
      return closed(shapes_);
    } catch (const Refusal&) {
      return closed(choose_plan_shapes(problem, plan.model, outer_bound(plan.model, progress_),
                                       room_of(plan), progress_));
    }
  }

  void finish(CellPlan& plan, SafeSet set) const {
    Record record;
    record.problem = plan.problem;
    record.frame = plan.model.frame;
    record.set = std::move(set);
    plan.design = make_cell(std::move(record), plan.cell);
  }

  /// The largest multiple of a cell's set that lies in all that it can be left for.
  double level_of(int cell) {
    CellPlan& plan = plans_[cell];
    const ProvedSet own = proved_set(*plan.design);
    const double enough = plan.cell.handover(plan.model);
    double level = 1;
    plan.cell.links.clear();
    for (const int other : grid_.reachable(cell, plan.cell.steps)) {
      report(progress_, "following the parameters", static_cast<double>(cell) / grid_.size());
      const DesignData& data = data_of(*plans_[other].design);
      const ProvedSet next = proved_set(*plans_[other].design);
      if (is_same_set(own, next)) continue;
      const double single = data.numerics_for(true).margin;
      const double margin = 1.01 * (single <= kMostWitnessMargin ? single : data.numerics.margin);
      Link link;
      if (!demands_.listed) link = find_link(own, next, margin, enough);
      link.cell = other;
      level = std::min(level, level_inside(own, next, link, margin));
      if (!demands_.listed) plan.cell.links.push_back(std::move(link));
    }
    return level;
  }

  /// True where all are linked. Otherwise some must shrink faster, and lose their designs.
  bool link_cells(int round) {
    // By how much each must contract in a step; 0 where it is linked.
    std::vector<double> rates(plans_.size(), 0);
    for (int cell = 0; cell < grid_.size(); ++cell) {
      const CellPlan& plan = plans_[cell];
      const double level = level_of(cell);
      if (level >= plan.cell.handover(plan.model)) continue;
      const double steps = plan.cell.steps;
      const double fall = (kSpareShrinking + 0.05 * round) * (1 - level) / (steps - 1);
      if (!(fall > 0 && 1 - fall * steps >= kLowestFloor))
        throw Refusal("The cells' sets are too unlike.");
      rates[cell] = fall / (1 - fall * steps);
    }
    const double most = *std::max_element(rates.begin(), rates.end());
    if (most == 0) return true;
    // Sets that contract at unlike rates are unlike, which may call for ever more. So rates change
    // little from cell to cell. Among implicit sets, and in the end, they do not at all.
    spread(rates, demands_.listed && round < kRoundsOfOwnRates ? kShareOfNeighbour : 1);
    for (std::size_t cell = 0; cell < plans_.size(); ++cell) {
      if (rates[cell] <= 1 - plans_[cell].cell.contraction(plans_[cell].model)) continue;
      CellPlan& plan = plans_[cell];
      Frame frame = plan.model.frame;
      frame.tightening->variation->floor = 1 / (1 + rates[cell] * plan.cell.steps);
      needed_floor_ = std::min(needed_floor_, frame.tightening->variation->floor);
      plan.model = model_to_design_for(plan.problem, frame, plan.model.varying);
      plan.design.reset();
    }
    return false;
  }

  /// Raises each rate to this share of its neighbours'.
  void spread(std::vector<double>& rates, double share) const {
    for (bool raised = true; raised;) {
      raised = false;
      for (int cell = 0; cell < grid_.size(); ++cell) {
        for (const int other : grid_.reachable(cell, 0)) {
          raised = raised || rates[other] < share * rates[cell];
          rates[other] = std::max(rates[other], share * rates[cell]);
        }
      }
    }
  }

  Design assembled() const {
    Record record;
    record.problem = problem_;
    record.method = word_for(demands_.listed ? Method::maximal : Method::implicit);
    record.notes = validate_method(problem_);
    record.notes.insert(record.notes.end(), notes_.begin(), notes_.end());
    record.schedule = {grid_.edges(), {}};
    record.ripple = Ripple{};
    double most_room = 0;
    for (int index = 0; index < grid_.size(); ++index) {
      const CellPlan& plan = plans_[index];
      const Record& own = record_of(*plan.design);
      Cell& cell = record.schedule->cells.emplace_back(plan.cell);
      most_room = std::max(most_room, room_of(plan));
      if (index == grid_.home()) {
        record.frame = own.frame;
        record.set = own.set;
      } else {
        cell.frame = own.frame;
        cell.set = own.set;
      }
    }
    for (const int cell : typical_cells()) {
      const Ripple ripple = measure_ripple(*plans_[cell].design);
      record.ripple = {std::max(record.ripple->exact, ripple.exact),
                       std::max(record.ripple->noisy, ripple.noisy)};
    }
    record.room = room_;
    if (cure_.zero || cure_.contraction) {
      record.notes.emplace_back(
          "For a calm input, each cell gives up a little of its set, as the plant at the middle of "
          "the ranges would.");
    }
    record.notes.push_back(
        demands_.one_set || grid_.size() == 1
            ? "One set serves all values of the measured parameters, and the step follows the "
              "plant. A smaller rate may let the set follow too."
            : fmt::format(
                  "Each cell's set can shrink by up to {:.2g}% a step, to be inside the next "
                  "one's in time.",
                  100 * most_room));
    return make_design(std::move(record));
  }

  const Problem& problem_;
  GridDemands demands_;
  Cure cure_;
  const Progress& progress_;
  GridChoice choice_;
  Grid grid_;
  double contraction_;
  std::vector<CellPlan> plans_;
  Preparation how_;
  std::vector<PlanShape> shapes_;
  double room_ = kRoomForDouble;
  double expected_floor_ = kUsualFloor;
  double needed_floor_ = 1;  // the least so far
  std::vector<std::string> notes_;
};

/// Over the measured ranges. Precondition: the design has a schedule of listed sets.
double mean_log_volume(const Design& design) {
  const DesignData& data = data_of(design);
  const Grid grid(data.record.problem, data.record.schedule->edges);
  double sum = 0;
  double total = 0;
  for (int cell = 0; cell < grid.size(); ++cell) {
    const Vector widths = grid.upper(cell) - grid.lower(cell);
    const double weight = (widths.array() > 0).select(widths, 1.0).prod();
    sum += weight * std::log(data.cells[cell].summary().volume.value_or(1));
    total += weight;
  }
  return sum / total;
}

/// Where listed sets do not link, finer cells have less to shrink by. A cure for chatter never
/// turns a success into a refusal.
std::optional<Design> attempt_schedule(const Problem& problem, const Design& pilot,
                                       GridDemands demands, const Progress& progress) {
  demands.settling = settling_steps(model_of(pilot).plant);
  for (Cure cure = record_of(pilot).cure;;) {
    std::optional<ScheduleDesigner> designer;
    try {
      designer.emplace(problem, pilot, demands, cure, progress);
      if (designer->cells() == 1 && !demands.one_set) return std::nullopt;
      return designer->run();
    } catch (const Error&) {  // The limits of one cell may be empty, too.
    }
    if (designer && designer->had_to_shrink() && demands.listed && demands.fineness == 1) {
      demands.fineness = 2;
      if (choose_grid(problem, demands, progress).steps.size() > designer->cells()) continue;
    }
    if (!cure.zero && !cure.contraction) return std::nullopt;
    cure = {};
  }
}

std::optional<Design> listed_schedule(const Problem& problem, const Design& pilot, Index states,
                                      const Progress& progress) {
  std::optional<Design> following =
      attempt_schedule(problem, pilot, {true, false, states}, progress);
  if (following && states > 3) return following;
  const std::optional<Design> common =
      attempt_schedule(problem, pilot, {true, true, states}, progress);
  if (!following || !common) return following ? following : common;
  return mean_log_volume(*following) > mean_log_volume(*common) + 0.01 ? following : common;
}

}  // namespace

std::optional<Design> design_schedule(const Problem& problem, const Design& pilot,
                                      const Progress& progress) {
  const DesignData& data = data_of(pilot);
  const SafeSetOptions& options = problem.safe_set;
  const Index states = data.model.plant.states();
  const bool named = options.method == Method::maximal;
  const bool may_list = options.method != Method::implicit && options.max_facets != 0 &&
                        states <= (named ? kSometimesMaximalStates : kAlwaysMaximalStates);
  const bool list_first =
      named || (data.model.frame.free.empty() && data.filter.plant.open.size == 0);
  std::optional<Design> design;
  if (may_list && list_first) design = listed_schedule(problem, pilot, states, progress);
  if (!design && !named)
    design = attempt_schedule(problem, pilot, {false, false, states}, progress);
  if (!design && may_list && !list_first)
    design = listed_schedule(problem, pilot, states, progress);
  return design;
}

}  // namespace setcbf::internal
