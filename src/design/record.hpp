#pragma once

#include <optional>
#include <string>
#include <vector>

#include "design/law.hpp"
#include "design/learned.hpp"
#include "model/model.hpp"
#include "setcbf/summary.hpp"
#include "sets/link.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

/// An input is calm up to this Ripple.
constexpr double kMostRipple = 0.005;

/// What was done for a calm input (synthesis/calm).
struct Cure {
  std::optional<double> zero;  ///< Where lead rows put the zeros.
  std::optional<double> contraction;
};

/// One cell of a Schedule. Its problem is the whole one with narrower ranges (`Grid::problem_of`).
struct Cell {
  static constexpr double kMostSteps = 1e6;

  std::optional<Frame> frame;  ///< These two are the record's own for the middle cell.
  std::optional<SafeSet> set;

  /// The samples of motion outside the cell over which its level falls from 1 to its floor.
  double steps = 0;

  std::vector<Matrix> inputs;  ///< Of a listed set, as for `check_corners`.
  std::vector<Link> links;     ///< Of an implicit set, to each cell that it can be left for.

  /// By how much the level falls in each of those, the contraction that this takes, and the highest
  /// level at which the filter can be made to leave the cell.
  double fall(const Model& model) const { return steps > 0 ? (1 - floor_of(model)) / steps : 0; }
  double contraction(const Model& model) const { return 1 - fall(model) / floor_of(model); }
  double handover(const Model& model) const { return 1 - fall(model) * (steps - 1); }

  static double floor_of(const Model& model) { return model.frame.tightening->variation->floor; }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("frame", self.frame);
    visit("set", self.set);
    visit("steps", self.steps);
    visit("inputs", self.inputs);
    visit("links", self.links);
  }
};

/// A set that follows the measured parameters.
struct Schedule {
  std::vector<Vector> edges;  ///< As for a Grid.
  std::vector<Cell> cells;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("edges", self.edges);
    visit("cells", self.cells);
  }
};

/// All that a filter file holds. Whatever else a design needs is derived from it on loading.
struct Record {
  Problem problem;
  Frame frame;
  SafeSet set;
  bool unproved = false;  ///< The record claims no proof.
  std::string method;
  std::vector<std::string> notes;
  std::optional<double> share_of_maximal;
  std::optional<double> room;  ///< For rounding, that the set was computed with. No proof uses it.
  std::optional<ExplicitLaw> explicit_law;
  std::optional<Learned> learned;
  std::optional<Reach> reach;
  std::optional<Ripple> ripple;
  std::optional<Schedule> schedule;
  Cure cure;  ///< Not stored. The cells of a schedule take over that of a plain design.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("problem", self.problem);
    visit("frame", self.frame);
    visit("set", self.set);
    visit("unproved", self.unproved);
    visit("method", self.method);
    visit("notes", self.notes);
    visit("share_of_maximal", self.share_of_maximal);
    visit("room", self.room);
    visit("explicit_law", self.explicit_law);
    visit("learned", self.learned);
    visit("reach", self.reach);
    visit("ripple", self.ripple);
    visit("schedule", self.schedule);
  }
};

}  // namespace setcbf::internal
