#include "synthesis/implicit/implicit_design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "base/linalg.hpp"
#include "filter/design_data.hpp"
#include "synthesis/implicit/chain_closure.hpp"
#include "synthesis/implicit/shape_search.hpp"
#include "synthesis/measure/outer_bound.hpp"
#include "synthesis/measure/step_work.hpp"

namespace setcbf::internal {
namespace {

constexpr double kLeastRoom = 1e-8;
/// What float needs for each entry of a point, for most sets.
constexpr double kFloatRoomPerEntry = 2.7e-5;
/// More would show in how the plant may move, far from where the rays look.
constexpr double kMostRoom = 0.02;
constexpr double kSpareRoom = 1.3;
// The most that room for float may cost of the mean and of the least reach.
constexpr double kMostMeanLoss = 0.015;
constexpr double kMostLeastLoss = 0.1;
constexpr int kMostRounds = 4;

/// Adds a subsystem's set to that of the earlier ones. `hidden` is where its variables start.
void place(const Implicit& part, const Subsystem& subsystem, Index hidden, Implicit& set) {
  const auto first = static_cast<Index>(set.states.size());
  const auto n = static_cast<Index>(part.states.size());
  const Index all_states = set.width() - set.size();
  Matrix columns = Matrix::Zero(part.width(), set.width());
  columns.block(0, first, n, n).setIdentity();
  columns.block(n, all_states + hidden, part.size(), part.size()).setIdentity();
  set.states.insert(set.states.end(), subsystem.states.begin(), subsystem.states.end());
  set.open.insert(set.open.end(), part.open.begin(), part.open.end());
  set.gain += selection(subsystem.inputs, set.gain.rows()).transpose() * part.gain * columns;
  set.dynamics.middleRows(hidden, part.size()) = part.dynamics * columns;
  if (part.follow.size() > 0) set.follow.block(hidden, first, part.size(), n) = part.follow;
  set.seeds = stack(set.seeds, part.seeds * columns);
  set.weights = stack(set.weights, part.weights);
  set.stages.insert(set.stages.end(), part.stages.begin(), part.stages.end());
}

Implicit joined_sets(const Task& task, const std::vector<Subsystem>& subsystems,
                     const std::vector<ShapeSearch>& searches, const std::vector<PlanShape>& shapes,
                     double room) {
  std::vector<Implicit> parts;
  Index hidden = 0;
  Index width = 0;
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    auto part = searches[k].family().member(shapes[k], searches[k].demands(room));
    if (!part) throw Refusal("No implicit set has enough room for rounding.");
    hidden += part->size();
    width += part->width();
    parts.push_back(std::move(*part));
  }
  Implicit set;
  set.contraction = task.contraction;
  set.room = room;
  set.disturbance_scale = task.disturbance_scale;
  set.gain.setZero(task.plant.inputs(), width);
  set.dynamics.setZero(hidden, width);
  if (!task.plant.disturbance.empty()) set.follow.setZero(hidden, width - hidden);
  hidden = 0;
  for (std::size_t k = 0; k < parts.size(); hidden += parts[k++].size())
    place(parts[k], subsystems[k], hidden, set);
  return set;
}

class ImplicitDesigner {
 public:
  ImplicitDesigner(const Problem& problem, const Model& model, const Matrix& ends,
                   double side_limit, const Progress& progress)
      : problem_(problem),
        ends_(ends),
        task_(make_task(problem, model, progress)),
        subsystems_(independent_subsystems(model)),
        budget_(work_budget(problem)) {
    task_.side_limit = side_limit;
    for (const Subsystem& subsystem : subsystems_)
      searches_.emplace_back(task_, subsystem, own_ends(subsystem));
  }

  Measured run() {
    std::optional<Refusal> refusal;
    for (int round = 0; round < kMostRounds; ++round) {
      try {
        if (try_next_shapes()) break;
      } catch (const Refusal& next) {
        if (!refusal) refusal = next;
        if (shapes_.size() < searches_.size()) break;
        // A set that cannot be proved is no cause to give up on its neighbours.
        for (std::size_t k = 0; k < shapes_.size(); ++k) searches_[k].reject(shapes_[k]);
      }
    }
    if (!best_) throw Refusal(refusal.value());
    return *best_;
  }

  std::vector<PlanShape> first_shapes(double room) {
    task_.contraction = std::min(task_.contraction, 1 - room);
    choose_shapes();
    return shapes_;
  }

 private:
  /// Proves and measures the best shapes so far. True when there is no call for others.
  bool try_next_shapes() {
    const std::vector<PlanShape> last = shapes_;
    choose_shapes();
    if (!(shapes_ < last) && !(last < shapes_)) return true;
    const double expected = correction_ * expected_work();
    Measured next = measure(design_with_room(), ends_);
    const double work = next.work;
    if (!best_ || is_better(next, *best_, budget_)) best_ = std::move(next);
    if (work <= (expected <= budget_.usual ? budget_.usual : budget_.longest)) return true;
    // The miss holds for these shapes, and may for others.
    const double rise = std::max(1.1, std::sqrt(work / expected));
    correction_ *= rise;
    for (std::size_t k = 0; k < shapes_.size(); ++k)
      searches_[k].scale_work(shapes_[k], work / expected / rise);
    return false;
  }

  Matrix own_ends(const Subsystem& subsystem) const {
    const Plant& plant = task_.model.plant;
    if (subsystems_.size() == 1)
      return ends_ * selection(subsystem.states, plant.states()).transpose();
    return outer_bound(restricted(plant, subsystem),
                       first_indices(measured_states(task_.model, subsystem)), task_.progress);
  }

  /// Subsystems share one table, whose width is the sum of theirs.
  void choose_shapes() {
    const auto count = static_cast<double>(searches_.size());
    const double parts = correction_ * count * count;
    const WorkBudget each{budget_.usual / parts, budget_.longest / parts,
                          budget_.embedded / (count * count)};
    shapes_.clear();
    for (ShapeSearch& search : searches_) shapes_.push_back(search.best_within(each));
  }

  double expected_work() const {
    double work = 0;
    for (std::size_t k = 0; k < shapes_.size(); ++k) work += searches_[k].trial_of(shapes_[k]).work;
    return work * static_cast<double>(shapes_.size());
  }

  bool can_afford(double room) {
    if (room > kMostRoom) return false;
    for (std::size_t k = 0; k < shapes_.size(); ++k) {
      const Vector& without = searches_[k].trial_of(shapes_[k]).shares;
      const ShapeTrial with = searches_[k].run_trial(shapes_[k], room, kInfinity);
      if (with.shares.size() == 0 || with.outside > 1 ||
          with.shares.mean() < without.mean() - kMostMeanLoss ||
          with.shares.minCoeff() < (1 - kMostLeastLoss) * without.minCoeff())
        return false;
    }
    return true;
  }

  Design design_with_room() {
    Index width = 0;
    for (std::size_t k = 0; k < shapes_.size(); ++k) {
      const PlanFamily& family = searches_[k].family();
      width += family.plant().states() + family.planned_inputs() * (shapes_[k].functions + 1);
    }
    double room = kFloatRoomPerEntry * static_cast<double>(width);
    const bool for_float = can_afford(room);
    // Even less room than the proof for float needs keeps its solver off the very edge.
    while (!for_float && room > kLeastRoom && !can_afford(room /= 8)) continue;
    Design design = design_for_room(std::max(room, kLeastRoom));
    // A second certificate is not worth its seconds for float alone.
    const bool large = table_entries(*as_implicit(record_of(design).set)) > 2e5;
    for (const bool single : {true, false}) {
      const Numerics numerics = data_of(design).numerics_for(single);
      const double needed = kSpareRoom * numerics.needed_room;
      if (numerics.covered || needed <= room ||
          (single && (large || !for_float || !can_afford(needed))))
        continue;
      try {
        design = design_for_room(needed);
        room = needed;
      } catch (const Refusal&) {  // Then it is proved with the room that it has.
      }
    }
    return design;
  }

  std::vector<std::string> notes_on(const Implicit& set) const {
    std::vector<std::string> notes;
    if (subsystems_.size() > 1) notes.push_back(subsystems_note(subsystems_.size()));
    Index first = 0;
    for (std::size_t k = 0; k < subsystems_.size(); ++k) {
      Closure closure = searches_[k].family().closure();
      const std::vector<int>& states = subsystems_[k].states;
      const auto n = static_cast<Index>(states.size());
      Vector extent(2 * n);
      for (Index side = 0; side < 2 * n; ++side) {
        const std::vector<double>& weights =
            set.axes[first + side % n + side / n * set.width()].values;
        const bool open = set.open[first + side % n] == (side < n ? 1 : -1);
        extent(side) = open ? 0 : std::accumulate(weights.begin(), weights.end(), 0.0);
      }
      for (std::string& note : closure_notes(task_.model, states, closure, extent))
        notes.push_back(std::move(note));
      first += n;
    }
    return notes;
  }

  Design design_for_room(double room) {
    Implicit set = close_chains(joined_sets(task_, subsystems_, searches_, shapes_, room),
                                task_.model.plant, task_.progress);
    Found found;
    found.notes = notes_on(set);
    found.set = std::move(set);
    found.method = Method::implicit;
    task_.room = room;
    return design_from(problem_, task_, std::move(found));
  }

  const Problem& problem_;
  const Matrix& ends_;
  Task task_;
  std::vector<Subsystem> subsystems_;
  WorkBudget budget_;
  std::vector<ShapeSearch> searches_;
  std::vector<PlanShape> shapes_;
  double correction_ = 1;  // how much more a step was measured to take than the search expected
  std::optional<Measured> best_;
};

}  // namespace

Measured design_implicit(const Problem& problem, const Model& model, const Matrix& ends,
                         double side_limit, const Progress& progress) {
  return ImplicitDesigner(problem, model, ends, side_limit, progress).run();
}

std::vector<PlanShape> choose_plan_shapes(const Problem& problem, const Model& model,
                                          const Matrix& ends, double room,
                                          const Progress& progress) {
  return ImplicitDesigner(problem, model, ends, kInfinity, progress).first_shapes(room);
}

Implicit implicit_of_shapes(const Problem& problem, const Model& model,
                            const std::vector<PlanShape>& shapes, double room) {
  const Task task = make_task(problem, model);
  const std::vector<Subsystem> subsystems = independent_subsystems(model);
  if (subsystems.size() != shapes.size()) throw Refusal("These shapes are for other subsystems.");
  std::vector<ShapeSearch> searches;
  searches.reserve(subsystems.size());
  for (const Subsystem& subsystem : subsystems) searches.emplace_back(task, subsystem, Matrix());
  return joined_sets(task, subsystems, searches, shapes, room);
}

}  // namespace setcbf::internal
