// The estimate that a filter works on when the state is measured with an error e (Mayne, Rakovic,
// Findeisen and Allgower, 2006; docs/measurement-error.md). It starts at the first measurement, and
//
//     z+ = p + L (measured - p),    p = A z + B u + offset.
//
// Its error d = x - z follows d+ = (I - L)(A d + w) - L e, whatever the inputs are. The bounds on
// that error tighten the limits, and L times the innovation `measured - p` is the disturbance of z.
#pragma once

#include <vector>

#include "model/sampled.hpp"

namespace setcbf::internal {

/// In the user's units.
struct Estimator {
  Matrix gain;      ///< L.
  Vector rounding;  ///< What the bounds allow rounding to add to each estimate in one step.

  /// The states that are taken as they are measured. They need no bounds, but may act on no others,
  /// and L has the identity's row and column for them.
  std::vector<int> direct;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("gain", self.gain);
    visit("rounding", self.rounding);
    visit("direct", self.direct);
  }
};

/// What follows from an Estimator for the code that runs it, which counts from an origin that float
/// holds exactly.
struct EstimatorModel {
  Vector origin;
  Vector input_origin;
  Vector drift;  ///< The next state from the origin, less the origin.
  Vector bias;  ///< The middle of the measurement errors, which is taken off. 0 for a direct state.

  Vector lowest_innovation;  ///< That the problem's bounds explain.
  Vector highest_innovation;
  Vector error;  ///< Bounds |x - z|.

  Vector double_rounding;  ///< What `Estimator::rounding` must cover in each precision.
  Vector float_rounding;
};

/// The members of the model that need no bound on the error: the first four, and the rounding.
/// `plant` has the bounds that the true state and the input keep to.
EstimatorModel estimator_arithmetic(const Problem& problem, const Sampled& plant,
                                    const Estimator& estimator);

/// Bounds an estimator's error at all times, by summing its impulse response until a geometric
/// series covers the rest.
class EstimationError {
 public:
  /// Throws InputError for a malformed estimator, and Refusal when its error does not settle or it
  /// allows too little for rounding in double.
  EstimationError(const Problem& problem, const Sampled& plant, const Estimator& estimator);

  const EstimatorModel& model() const { return model_; }

  /// For each row c of `directions`, a bound on c (x - z).
  Vector support(const Matrix& directions) const;

  /// What moves the estimate away from its prediction.
  const Disturbance& disturbance() const { return disturbance_; }

  /// Makes a plant of the true state one of the estimate.
  void apply_to(Sampled& plant) const;

 private:
  struct Sums;

  void bound_axes();

  EstimatorModel model_;
  Matrix loop_;        // (I - L) A
  Disturbance first_;  // the error of the first estimate
  Disturbance step_;   // what each step adds
  int steps_ = 0;      // that are summed
  Disturbance disturbance_;
};

}  // namespace setcbf::internal
