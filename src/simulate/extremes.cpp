#include "simulate/extremes.hpp"

#include "geometry/linear_program.hpp"

namespace setcbf::internal {

Vector extremes(const Limits& limits, const Vector& origin, const Vector& scale, double sign) {
  Vector ends = sign > 0 ? limits.upper : limits.lower;
  if (limits.H.rows() == 0) return ends;
  const Index size = ends.size();
  const Matrix rows = normalise(halfspaces(limits), origin, scale);
  LinearProgram program;
  program.add_rows(rows, program.add_variables(size), Vector::Ones(rows.rows()));
  for (Index j = 0; j < size; ++j) {
    program.set_costs(0, -sign * Vector::Unit(size, j));
    if (program.solve() == LinearProgram::Outcome::optimal) {
      ends(j) = origin(j) + program.value(static_cast<int>(j)) * scale(j);
    }
  }
  return ends;
}

}  // namespace setcbf::internal
