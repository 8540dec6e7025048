// A filter keeps limits at the samples, for the state that it is given. To keep the user's limits
// between the samples too, for a state that is measured with an error, or for every value of the
// parameters, it works on a tightened plant. A filter file holds only the choices below. The
// tightened plant is derived from them on loading, and is safe whatever they are.
#pragma once

#include <optional>
#include <vector>

#include "model/tightening/between_samples.hpp"
#include "model/tightening/estimator.hpp"
#include "model/tightening/variation.hpp"

namespace setcbf::internal {

struct Tightening {
  /// Further bounds on [x; u], which remainders and rounding are bounded over. Empty for none.
  Vector lower;
  Vector upper;

  std::vector<Subdivision> between;  ///< For each of `limits_on_states`.
  std::optional<Estimator> estimator;

  /// Further limits `lead_rows * x <= lead_bounds` that calm the input (synthesis/calm).
  Matrix lead_rows;
  Vector lead_bounds;

  std::optional<Variation> variation;  ///< Where parameters have ranges.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("lower", self.lower);
    visit("upper", self.upper);
    visit("between", self.between);
    visit("estimator", self.estimator);
    visit("lead_rows", self.lead_rows);
    visit("lead_bounds", self.lead_bounds);
    visit("variation", self.variation);
  }
};

struct Tightened {
  Sampled plant;
  std::optional<EstimatorModel> estimator;
};

/// The plant with the further bounds alone.
Sampled with_ranges(Sampled plant, const Tightening& tightening);

/// Uses no solver. Throws InputError where the choices do not fit the problem, and Refusal where
/// they leave nothing of a limit or bound no error. With parameters, `actual` is their enclosure.
Tightened tighten(const Problem& problem, const Sampled& actual, const Tightening& tightening);

}  // namespace setcbf::internal
