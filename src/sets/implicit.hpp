#pragma once

#include <vector>

#include "base/types.hpp"
#include "model/plant.hpp"

namespace setcbf::internal {

/// The states y that hidden variables z can complete to a point p = [y; z] of a polytope. That
/// polytope is invariant under v = gain * p and z+ = dynamics * p, so z is a plan for all time: an
/// extended command governor's admissible set (Gilbert and Ong, 2011). See docs/implicit.md.
///
/// The polytope's rows are chains. Each starts at a seed, such as a limit, and goes on with that
/// seed's value one step later, two steps later and so on.
struct Implicit {
  static constexpr const char* kKind = "implicit";
  static constexpr const char* kSizeUnit = "hidden variables";
  static constexpr const char* kDescription = "an implicit set with {} hidden variables";

  std::vector<int> states;  ///< Those of the plant that make y. The others are free.

  /// For each of them, 1 or -1 where the set goes on without end on that side, and else 0. The
  /// point then stands for all states from its own outward.
  std::vector<int> open;

  Matrix gain;
  Matrix dynamics;
  Matrix follow;  ///< A disturbance w adds follow * w to z. Empty without one.

  Matrix seeds;
  Matrix weights;           ///< For each seed s, the pair with w0 * s p <= 1 and -w1 * s p <= 1.
  std::vector<int> stages;  ///< The length of each chain.

  double contraction = 1;
  double room = 0;
  double disturbance_scale = 1;  ///< The chains are tightened for this multiple of W.

  // The certificate: weights on the facets (`Chains::facets`).
  std::vector<SparseVector> axes;    ///< For the rows of [I; -I].
  std::vector<SparseVector> ends;    ///< For the two facets that would follow each chain.
  std::vector<SparseVector> limits;  ///< For `PointDynamics::limits`.

  Index size() const { return dynamics.rows(); }
  Index width() const { return dynamics.cols(); }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("states", self.states);
    visit("open", self.open);
    visit("gain", self.gain);
    visit("dynamics", self.dynamics);
    visit("follow", self.follow);
    visit("seeds", self.seeds);
    visit("weights", self.weights);
    visit("stages", self.stages);
    visit("contraction", self.contraction);
    visit("room", self.room);
    visit("disturbance_scale", self.disturbance_scale);
    visit("axes", self.axes);
    visit("ends", self.ends);
    visit("limits", self.limits);
  }
};

/// The most rows of all chains times their width.
constexpr double kMostImplicitEntries = 8e6;

/// Some rows of an implicit set. Each stands for two facets.
struct Chains {
  Matrix rows;
  Matrix weights;     ///< Two columns, as in Implicit.
  Matrix w_supports;  ///< How far a disturbance can raise each of the two facets.

  /// Row 2 i is the upper facet of row i, and the next its lower one.
  Matrix facets() const;
};

/// The plant under an implicit set's gain, on its points.
class PointDynamics {
 public:
  /// Keeps a reference to the set. Precondition: its sizes fit the plant.
  PointDynamics(const Implicit& set, const Plant& plant);

  /// Takes a point to the next one.
  const Matrix& step() const { return step_; }

  /// The plant's `joint_rows`, on a point.
  const Matrix& limits() const { return limits_; }

  /// The first row of each chain.
  Chains seeds() const;

  /// The rows that follow these. A facet one step later is `levels` times its successor.
  Chains successors(const Chains& last) const;
  Matrix levels(const Chains& chains) const;

  /// All rows, chain after chain. `ends` gets the successors of the last ones.
  Chains all(Chains* ends = nullptr) const;

 private:
  Chains with_supports(Matrix rows, Matrix weights) const;

  const Implicit& set_;
  Matrix step_;
  Matrix limits_;
  Disturbance on_closed_;  ///< On points, but for what it does to the open states.
  Matrix inward_;          ///< For each open state, the move of a point as W pushes that inward.
};

}  // namespace setcbf::internal
