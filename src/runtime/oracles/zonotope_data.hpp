#pragma once

#include "runtime/oracles/witness.hpp"

namespace setcbf::runtime {

/// The ends of a zonotope's segments, factor after factor, each padded with zeros.
template <class Real>
struct SegmentEnds {
  Array<Real> behind;
  Array<Real> ahead;
  Array<Real> lipschitz;  ///< One for each factor; none when there is no such set.
  Array<Real> polygons;   ///< The table of each Zonogon.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("behind", self.behind);
    visit("ahead", self.ahead);
    visit("lipschitz", self.lipschitz);
    visit("polygons", self.polygons);
  }
};

/// The ends of the certificate's own generators.
template <class Real>
struct GeneratorEnds {
  Array<Real> behind;
  Array<Real> ahead;
  Array<Real> inverse_behind;
  Array<Real> inverse_ahead;
  Array<Real> unit_gauges;  ///< Bounds on the gauge of each signed unit vector.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("behind", self.behind);
    visit("ahead", self.ahead);
    visit("inverse_behind", self.inverse_behind);
    visit("inverse_ahead", self.inverse_ahead);
    visit("unit_gauges", self.unit_gauges);
  }
};

/// A zonotope as its certificate has it: the points generators * z for z between the ends.
template <class Real>
struct ZonotopeCertificate {
  int inputs;
  SparseRows<Real> generators;  ///< One per column.
  SparseRows<Real> inverse;     ///< For each state, the coefficients of its unit vector.
  GeneratorEnds<Real> set;
  GeneratorEnds<Real> core;

  /// For each generator: its place among the factors' padded directions; and 1, or -1 where it
  /// points the other way, or 0 where it has no length.
  Array<int> places;
  Array<Real> signs;

  /// For each generator, and then per unit of the gauge: what it adds to the input, and to the next
  /// coefficients. Both are empty without a proof.
  SparseRows<Real> to_input;
  SparseRows<Real> to_next;

  DisturbanceBox<Real> box;
  SparseRows<Real> edges;  ///< The coefficients of each edge of the box, and then of its corner.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("inputs", self.inputs);
    visit("generators", self.generators);
    visit("inverse", self.inverse);
    visit("set", self.set);
    visit("core", self.core);
    visit("places", self.places);
    visit("signs", self.signs);
    visit("to_input", self.to_input);
    visit("to_next", self.to_next);
    visit("box", self.box);
    visit("edges", self.edges);
  }
};

/// A product of zonotopes, its factors, each in a group of states. The arrays hold one factor
/// after another.
template <class Real>
struct ZonotopeData {
  static constexpr const char* kType = "ZonotopeData";
  static constexpr const char* kOracle = "ZonotopeOracle";
  static constexpr const char* kHeader = "runtime/oracles/zonotope.hpp";

  Real robust_level;
  int pivot_bound;
  Array<int> sizes;  ///< States, generators and the pivots allowed in one attempt.
  Array<int> states;
  Array<int> edges;  ///< Of each factor in two states, which is a Zonogon.

  // Of each other factor.
  Array<Real> preconditioner;  ///< Makes the factor about a ball; padded columns.
  Array<Real> directions;      ///< Preconditioned, as in SegmentTable.
  SegmentEnds<Real> set;
  SegmentEnds<Real> core;
  ZonotopeCertificate<Real> certificate;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("robust_level", self.robust_level);
    visit("pivot_bound", self.pivot_bound);
    visit("sizes", self.sizes);
    visit("states", self.states);
    visit("edges", self.edges);
    visit("preconditioner", self.preconditioner);
    visit("directions", self.directions);
    visit("set", self.set);
    visit("core", self.core);
    visit("certificate", self.certificate);
  }
};

}  // namespace setcbf::runtime
