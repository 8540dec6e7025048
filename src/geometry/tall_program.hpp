#pragma once

#include <string_view>
#include <vector>

#include "geometry/linear_program.hpp"

namespace setcbf::internal {

/// Maximises a cost over rows * x <= bounds, for data of any scale and any number of rows. Where
/// they are many, the general solver gets only those that an earlier answer broke (Kelley, 1960),
/// so that the time grows with their number and not with its square.
class TallProgram {
 public:
  /// Each row should have a length of about 1.
  TallProgram(Matrix rows, Vector bounds);

  void set_bounds(int variable, double lower, double upper) {
    program_.set_bounds(variable, lower, upper);
  }

  // Numerical trouble in these throws a Refusal that names `purpose`.
  bool is_feasible(std::string_view purpose);
  /// False where there is no maximum.
  bool maximize(const Vector& cost, std::string_view purpose);

  // After a maximum.
  Vector point() const;
  Vector multipliers() const;  ///< One for each row, none negative.

 private:
  LinearProgram::Outcome solve(std::string_view purpose);

  Matrix rows_;
  Vector bounds_;
  std::vector<Index> added_;
  bool whole_;  // the solver has all rows
  LinearProgram program_;
};

}  // namespace setcbf::internal
