#pragma once

#include "runtime/oracles/witness.hpp"

namespace setcbf::runtime {

/// The convex hull of points around the origin, in coordinates where it is about a ball.
template <class Real>
struct HullData {
  static constexpr const char* kType = "HullData";
  static constexpr const char* kOracle = "HullOracle";
  static constexpr const char* kHeader = "runtime/oracles/hull.hpp";

  Real robust_level;
  int pivot_bound;
  int states;
  Array<Real> preconditioner;  ///< By padded columns.
  Table<Real> vertices;        ///< One per row.
  Real lipschitz;              ///< More than the gauge of each signed unit vector.

  // The certificate. Each sparse row holds weights on the vertices.
  SparseRows<Real> axes;  ///< For the rows of [I; -I], with sums up to `lipschitz`.
  int inputs;
  Array<Real> vertex_inputs;  ///< One row per vertex. Empty without a proof, as is `next`.
  SparseRows<Real> next;
  DisturbanceBox<Real> box;

  /// For the corners of the box, in groups of kGroupedEdges edges. Bit k of a corner's place in
  /// its group tells whether it has the group's edge k.
  SparseRows<Real> corners;
  static constexpr int kGroupedEdges = 10;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("robust_level", self.robust_level);
    visit("pivot_bound", self.pivot_bound);
    visit("states", self.states);
    visit("preconditioner", self.preconditioner);
    visit("vertices", self.vertices);
    visit("lipschitz", self.lipschitz);
    visit("axes", self.axes);
    visit("inputs", self.inputs);
    visit("vertex_inputs", self.vertex_inputs);
    visit("next", self.next);
    visit("box", self.box);
    visit("corners", self.corners);
  }
};

}  // namespace setcbf::runtime
