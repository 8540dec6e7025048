#pragma once

#include "runtime/common/base.hpp"

namespace setcbf::runtime {

/// The rows in a block of an implicit set's table: a multiple of every pack.
constexpr int kBlockRows = 8;

/// An implicit set: the states that hidden variables can complete to a point of a polytope.
///
/// A point holds the closed states, the open states and the hidden variables, in that order. Its
/// entry for state `sources[i]` is `gains[i]` times that state, and for an open state any number up
/// to that. Each row of the table stands for two facets, so its height at a point is the larger of
/// `upper * value` and `-lower * value`.
template <class Real>
struct ImplicitData {
  static constexpr const char* kType = "ImplicitData";
  static constexpr const char* kOracle = "ImplicitOracle";
  static constexpr const char* kHeader = "runtime/oracles/implicit.hpp";

  Real robust_level;
  int pivot_bound;
  int states;  ///< Of the plant. Those that are no source are free.
  int inputs;
  int closed;
  int width;  ///< Of a point.

  Array<int> sources;
  Array<Real> gains;  ///< Signed powers of two, which round nothing.
  Real open_cap;      ///< No gauge changes with an open entry beyond this multiple of the others.

  Array<Real> rows;          ///< Block after block, each by columns.
  Array<Real> weights;       ///< For each block, the uppers and then the lowers.
  Array<Real> core_weights;  ///< Those of the robust core. Empty unless the filter is robust.
  Array<Real> lipschitz;     ///< For each block, of its heights in the Euclidean norm.

  Array<Real> step;    ///< By rows. Takes a point to the certificate's input and the next point.
  Array<Real> follow;  ///< By rows. What a disturbance adds to the hidden variables; may be empty.

  SETCBF_INLINE constexpr int blocks() const { return lipschitz.size; }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("robust_level", self.robust_level);
    visit("pivot_bound", self.pivot_bound);
    visit("states", self.states);
    visit("inputs", self.inputs);
    visit("closed", self.closed);
    visit("width", self.width);
    visit("sources", self.sources);
    visit("gains", self.gains);
    visit("open_cap", self.open_cap);
    visit("rows", self.rows);
    visit("weights", self.weights);
    visit("core_weights", self.core_weights);
    visit("lipschitz", self.lipschitz);
    visit("step", self.step);
    visit("follow", self.follow);
  }
};

}  // namespace setcbf::runtime
