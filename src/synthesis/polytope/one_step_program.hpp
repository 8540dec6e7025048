#pragma once

#include <optional>

#include "geometry/dense_program.hpp"
#include "model/plant.hpp"

namespace setcbf::internal {

/// How high each row may be at the undisturbed next state, in a robust contractive set.
Vector next_levels(const Matrix& rows, const Plant& plant, double contraction);

/// The linear program of one step from the state y:
///
///     minimise t   subject to   rows (A y + B v) - levels <= t,   input_rows v <= 1.
///
/// It has one variable more than there are inputs, and starts from the basis of the last state.
class OneStepProgram {
 public:
  struct Step {
    Vector input;
    double excess = 0;  ///< The largest of rows * next - levels.

    /// With a positive excess: for every state y the excess is at least normal * y - offset, and
    /// for this one it is equal.
    Vector normal;
    double offset = 0;
  };

  OneStepProgram(const Matrix& rows, const Vector& levels, const Plant& plant);

  /// Nothing when the solve fails.
  std::optional<Step> best(const Vector& state);

  double work() const { return program_.work() + work_; }

 private:
  Matrix unforced_;  // rows * A
  Vector levels_;
  Vector cost_;
  DenseProgram program_;
  double work_ = 0;
};

/// The rows of a program in (v, t): [rows * B, -1], followed by [input_rows, 0].
Matrix step_rows(const Matrix& rows, const Plant& plant);

}  // namespace setcbf::internal
