// One linear plant that stands for all values of the parameters (docs/parameters.md). What they
// change, times the bounds that the filter keeps on states and inputs, joins the disturbance. So
// one input serves every plant that the filter cannot tell apart.
#pragma once

#include <memory>
#include <vector>

#include "model/sampled.hpp"

namespace setcbf::internal {

struct Variation {
  /// A point [x; u], which becomes an equilibrium: what moves it is disturbance too.
  Vector about;

  /// The step follows the measured parameters by `Enclosed::slopes`, which stay out of the
  /// disturbance. Only in a cell of a schedule.
  bool scheduled = false;

  /// The disturbance is divided by this, so that the set stays invariant when shrunk this far.
  double floor = 1;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("about", self.about);
    visit("scheduled", self.scheduled);
    visit("floor", self.floor);
  }
};

struct VaryingPlant;

struct Enclosed {
  Sampled plant;

  /// How far the point moves in the middle of the enclosure. Where `scheduled` the step adds it,
  /// and otherwise it is in the disturbance.
  Vector drift;

  /// Where `scheduled`: the next state gains t_k slopes[k] [x - x0; u - u0; 1], with each measured
  /// parameter scaled to t_k in [-1, 1]. The input's columns are 0 without a delay.
  std::vector<Matrix> slopes;

  std::shared_ptr<const VaryingPlant> varying = {};  ///< The costly part, which no bound changes.
};

struct Tightening;

/// For each of [x; u]: whether the enclosure needs bounds on it.
std::vector<bool> needs_bounds(const Problem& problem, const std::vector<int>& free);

/// The plain problem at the middle of the ranges, with each bound at its tightest.
Problem tightest_problem(const Problem& problem);

/// Uses no solver. Throws InputError where the choices do not fit the problem, and Refusal where no
/// limits are left. Precondition: the problem has ranges, and its numbers are at their middle.
/// `varying`, if any, is that of a call that differed at most in the bounds and the floor.
Enclosed enclose(const Problem& problem, const Tightening& tightening, const std::vector<int>& free,
                 bool centred, std::shared_ptr<const VaryingPlant> varying = {});

}  // namespace setcbf::internal
