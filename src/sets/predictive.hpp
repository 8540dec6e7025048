#pragma once

#include <optional>
#include <vector>

#include "base/types.hpp"
#include "model/plant.hpp"
#include "sets/polytope.hpp"

namespace setcbf::internal {

/// The states from which the plant (A, B) / contraction can reach the terminal set in `horizon`
/// steps within the limits of its `Tube`, with the certificate (docs/predictive.md).
struct Predictive {
  static constexpr const char* kKind = "predictive";
  static constexpr const char* kSizeUnit = "steps";
  static constexpr const char* kDescription = "the feasible set of a {}-step problem";

  int horizon = 0;
  double contraction = 1;

  /// The feedback that absorbs disturbances along the horizon. Plans are condensed about it.
  Matrix gain;

  double level = 1;              ///< The share of each limit that plans may use.
  double disturbance_scale = 1;  ///< The limits are tightened for this multiple of W.
  std::optional<double> room;    ///< And by this share of themselves more at each stage.

  Matrix closing_rows;  ///< Further state limits, where the plant's own leave a side open.
  std::vector<SparseVector> axes;  ///< Weights on all state limits that make the rows of [I; -I].

  Polytope terminal;  ///< Certified for `Tube::terminal_plant`.

  /// The room that a filter keeps for active constraints. With too little, its solves end early
  /// and the step falls back.
  int capacity = 0;

  Index size() const { return horizon; }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("horizon", self.horizon);
    visit("contraction", self.contraction);
    visit("gain", self.gain);
    visit("level", self.level);
    visit("disturbance_scale", self.disturbance_scale);
    visit("room", self.room);
    visit("closing_rows", self.closing_rows);
    visit("axes", self.axes);
    visit("terminal", self.terminal);
    visit("capacity", self.capacity);
  }
};

/// The limits along the horizon. Each stage leaves room for what the feedback makes of one more
/// disturbance: contraction * bound(k + 1) + w_support(k) <= (1 - room) bound(k).
struct Tube {
  Matrix state_rows;  ///< The plant's, then the closing rows.

  /// One row for each state limit and then each input limit, one column for each stage from 0 to
  /// the horizon. Without a disturbance all stages are alike, and share one column.
  Matrix bounds;
  Matrix w_supports;  ///< How far a disturbance of that many steps ago can move each limit's value.

  /// The limits of the last stage, and what is left of a disturbance there. Precondition for using
  /// it: `has_room`.
  Plant terminal_plant;

  Index column(Index stage) const { return bounds.cols() == 1 ? 0 : stage; }
  bool has_room() const { return (bounds.array() > 0).all() && bounds.allFinite(); }
};

/// The most entries of `Tube::bounds`, and of the factors that a filter keeps.
constexpr double kMostPlanEntries = 2e7;

/// Ignores the terminal set. Precondition: the sizes fit the plant.
Tube make_tube(const Predictive& set, const Plant& plant);

}  // namespace setcbf::internal
