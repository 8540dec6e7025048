#pragma once

#include "base/types.hpp"
#include "model/disturbance.hpp"

namespace setcbf::internal {

/// The normalised plant y+ = A y + B v + w that synthesis and proofs work on: discrete, scaled to
/// about 1, with its equilibrium at 0 and strictly inside the limits.
///
/// Remembered inputs are states here. Under a rate limit v is the change of the input, and the
/// input limits are state limits, so only an output with feedthrough couples y and v.
struct Plant {
  Matrix A;
  Matrix B;
  Matrix state_rows;  ///< state_rows * y <= 1. The region may be unbounded, or have no rows.
  Matrix input_rows;  ///< input_rows * v + coupling * y <= 1. Likewise.
  Disturbance disturbance;
  Matrix coupling = {};  ///< Empty where it would be 0. Only polytopes and implicit sets allow it.

  bool coupled() const { return coupling.size() > 0; }
  bool is_coupled(Index input_row) const { return coupled() && !coupling.row(input_row).isZero(0); }

  /// The input limits as rows on y under the feedback v = gain * y.
  Matrix input_rows_under(const Matrix& gain) const {
    return coupled() ? Matrix(input_rows * gain + coupling) : Matrix(input_rows * gain);
  }

  /// Every limit as a row on [y; v]: those of the states, then those of the inputs.
  Matrix joint_rows() const {
    Matrix rows = Matrix::Zero(state_rows.rows() + input_rows.rows(), states() + inputs());
    rows.topLeftCorner(state_rows.rows(), states()) = state_rows;
    rows.bottomRightCorner(input_rows.rows(), inputs()) = input_rows;
    if (coupled()) rows.bottomLeftCorner(input_rows.rows(), states()) = coupling;
    return rows;
  }

  /// The reverse: sorts such rows into the three matrices. Rows of zeros are left out.
  void set_limits(const Matrix& joint);

  Index states() const { return A.rows(); }
  Index inputs() const { return B.cols(); }
};

}  // namespace setcbf::internal
