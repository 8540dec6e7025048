#include "synthesis/implicit/shape_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/linalg.hpp"
#include "filter/set_gauge.hpp"
#include "synthesis/measure/outer_bound.hpp"

namespace setcbf::internal {
namespace {

constexpr int kMostHidden = 64;
constexpr double kPassesInAStep = 9;
/// The multiply-adds of all trials, after which the search takes the best so far.
constexpr double kSearchWork = 1.2e10;
/// Trials have the room that double needs.
constexpr double kTrialRoom = 1e-8;
/// A step that is this many times too long for a microcontroller is not shortened for one.
constexpr double kMostEmbeddedSaving = 8;
constexpr double kLeastEmbeddedReach = 0.85;

// A score is about the share of the outer bound that is reached. These are its other terms.
constexpr double kWeightOfLeast = 0.25;
constexpr double kCostOfDoubling = 0.002;
constexpr double kCostOfPassingUsual = 0.04;   // and of each doubling from there
constexpr double kCostOfPassingLongest = 0.5;  // likewise
constexpr double kCostOfSmallSet = 0.2;
constexpr double kWorthOfEmbedded = 0.03;
constexpr double kNoScore = -100;
constexpr double kLeastGain = 5e-4;

PlanShape moved(const PlanShape& shape, const PlanShape& move, int sign) {
  return {shape.functions + sign * move.functions, shape.pole + sign * move.pole,
          shape.price + sign * move.price, shape.deadline + sign * move.deadline};
}

/// A fit to the costliest steps of the suite's plants: passes over the table, and pivots.
double expected_work(const Implicit& set, Index inputs) {
  const auto open =
      std::count_if(set.open.begin(), set.open.end(), [](int side) { return side != 0; });
  const auto unknowns = static_cast<double>(set.size() + open + 1);
  const double pivots = 3 * static_cast<double>(inputs) * unknowns;
  return kPassesInAStep * table_entries(set) + pivots * 16 * unknowns * (unknowns + 22);
}

/// 0 within a budget, and beyond it 1 more than the doublings.
double excess_of(double work, double budget) {
  return work > budget ? 1 + std::log2(work / budget) : 0;
}

/// Without functions there is no pole.
PlanShape canonical(PlanShape shape) {
  if (shape.functions == 0) shape.pole = 0;
  return shape;
}

PlanFamily family_of(const Task& task, const Subsystem& subsystem, const Matrix& include) {
  const Plant limits = restricted(task.plant, subsystem);
  return {restricted(task.model.plant, subsystem), limits,
          close_open_sides(limits, include, task.side_limit)};
}

Model with_plant(Model model, Plant plant) {
  model.plant = std::move(plant);
  return model;
}

}  // namespace

ShapeSearch::ShapeSearch(const Task& task, const Subsystem& subsystem, Matrix ends)
    : task_(task),
      model_(with_plant({}, restricted(task.model.plant, subsystem))),
      include_(task.include * selection(subsystem.states, task.plant.states()).transpose()),
      family_(family_of(task, subsystem, include_)),
      ends_(std::move(ends)) {}

PlanDemands ShapeSearch::demands(double room) const {
  return {task_.contraction, room, task_.disturbance_scale};
}

ShapeTrial ShapeSearch::run_trial(const PlanShape& shape, double room, double most_work) {
  report(task_.progress, "choosing a set", std::min(1.0, spent_ / kSearchWork));
  ShapeTrial trial;
  const std::optional<Implicit> set = family_.member(shape, demands(room));
  if (!set) return trial;
  const double entries = table_entries(*set);
  const auto width = static_cast<double>(set->width());
  spent_ += 100 * width * width * width;
  trial.exists = true;
  trial.work = expected_work(*set, family_.planned_inputs());
  trial.passes = kPassesInAStep * entries;
  if (entries > kMostImplicitEntries || trial.work > most_work) return trial;
  try {
    SetGauge gauge(*set, model_);
    trial.shares = shares_reached(ends_, [&](const Vector& y) { return gauge(y); });
    if (ends_.rows() == 0) trial.shares = Vector::Ones(1);
    for (Index i = 0; i < include_.rows(); ++i)
      trial.outside = std::max(trial.outside, gauge(include_.row(i)));
    spent_ += gauge.work() + entries * (width + 20);
  } catch (const Refusal&) {  // The solver cannot work with this one.
    return {};
  }
  return trial;
}

double ShapeSearch::score(PlanShape shape, const WorkBudget& budget) {
  const Index hidden = family_.planned_inputs() * (shape.functions + 1);
  const bool possible = shape.functions >= 0 && (hidden <= kMostHidden || shape.functions == 0) &&
                        shape.pole >= 0 && shape.pole <= 20 && std::abs(shape.price) <= 12 &&
                        shape.deadline >= 0 && shape.deadline <= 24;
  if (!possible) return 2 * kNoScore;
  shape = canonical(shape);
  auto known = trials_.find(shape);
  const double most_work = 2 * std::max(budget.longest, 2e5);
  const bool untried =
      known == trials_.end() ||
      (known->second.exists && known->second.shares.size() == 0 && known->second.work <= most_work);
  if (untried && spent_ < kSearchWork)
    known = trials_.insert_or_assign(shape, run_trial(shape, kTrialRoom, most_work)).first;
  if (known == trials_.end() || !known->second.exists) return kNoScore;
  const ShapeTrial& trial = known->second;
  const double cost = kCostOfDoubling * std::log2(trial.work) +
                      kCostOfPassingUsual * excess_of(trial.work, budget.usual) +
                      kCostOfPassingLongest * excess_of(trial.work, budget.longest);
  if (trial.shares.size() == 0) return -10 - cost;
  const double missed = trial.outside > 1 ? 3 - 1 / trial.outside : 0;
  return trial.shares.mean() + kWeightOfLeast * trial.shares.minCoeff() - cost - missed -
         (is_large(reach_of(trial.shares)) ? 0 : kCostOfSmallSet);
}

/// Makes the move, in either direction, for as long as it gains.
bool ShapeSearch::improve(PlanShape& shape, const PlanShape& move, const WorkBudget& budget) {
  bool gained = false;
  for (const int sign : {1, -1}) {
    while (score(moved(shape, move, sign), budget) > score(shape, budget) + kLeastGain) {
      shape = moved(shape, move, sign);
      gained = true;
    }
    if (gained) break;
  }
  return gained;
}

PlanShape ShapeSearch::search(const WorkBudget& budget) {
  // The scan has as many functions as the pivots of a step leave room for, up to a few.
  const auto inputs = static_cast<double>(family_.planned_inputs());
  const double unknowns = std::min(24.0, std::sqrt(budget.usual / (3'000 * inputs)));
  const int functions = std::clamp(static_cast<int>(unknowns / inputs) - 1, 1, 4);
  PlanShape best{functions, 0, 0, 2};
  const auto consider = [&](const PlanShape& shape) {
    if (score(shape, budget) > score(best, budget)) best = shape;
  };
  for (const int price : {0, 3}) {
    for (int deadline = 2; deadline <= 17; deadline += 3)
      consider({functions, std::max(0, deadline - 5), price, deadline});
  }
  for (const auto& known : std::map(trials_)) consider(known.first);

  // Long moves first. More functions need a faster pole to span the same time.
  const std::array<PlanShape, 5> coarse{
      {{0, 2, 0, 0}, {0, 0, 2, 0}, {0, 0, 0, 2}, {2, 0, 0, 0}, {0, 0, 2, 2}}};
  const std::array<PlanShape, 5> fine{
      {{0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}, {1, 0, 0, 0}, {2, -1, 0, 0}}};
  for (const auto& moves : {coarse, fine}) {
    for (bool gained = true; gained;) {
      gained = false;
      for (const PlanShape& move : moves) gained = improve(best, move, budget) || gained;
    }
  }
  return canonical(best);
}

PlanShape ShapeSearch::best_within(const WorkBudget& budget) {
  const PlanShape best = search(budget);
  const auto found = trials_.find(best);
  if (found == trials_.end() || found->second.shares.size() == 0) {
    throw Refusal(task_.model.plant.disturbance.empty()
                      ? "No implicit set was found: no regulator settles the plant fast enough."
                      : "No implicit set was found: under each regulator that was tried, the "
                        "disturbance uses up a limit.");
  }
  if (found->second.outside > 1)
    throw Refusal("No implicit set was found that holds all of safe_set.include.");

  const double work = found->second.work;
  if (work <= budget.embedded || work > kMostEmbeddedSaving * budget.embedded) return best;
  // Fewer variables save pivots, and little of the table.
  if (found->second.passes > budget.embedded) return best;
  const PlanShape small = search({budget.embedded, budget.longest, budget.embedded});
  if (score(small, budget) < score(best, budget) - kWorthOfEmbedded) return best;
  const ShapeTrial& trial = trial_of(small);
  return trial.work <= budget.embedded && trial.shares.minCoeff() >= kLeastEmbeddedReach ? small
                                                                                         : best;
}

}  // namespace setcbf::internal
