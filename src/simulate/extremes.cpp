#include "simulate/extremes.hpp"

#include "geometry/linear_program.hpp"

namespace setcbf::internal {

Halfspaces scaled_about(const Limits& limits, const Vector& origin, const Vector& scale) {
  Halfspaces rows = halfspaces(limits);
  rows.h = (rows.h - rows.H * origin).eval();
  rows.H = rows.H * scale.asDiagonal();
  for (Index i = 0; i < rows.h.size(); ++i) {
    const double unit = rows.h(i) > 0 ? rows.h(i) : rows.H.row(i).norm();
    rows.H.row(i) /= unit;
    rows.h(i) /= unit;
  }
  return rows;
}

Vector extremes(const Limits& limits, const Vector& origin, const Vector& scale, double sign) {
  Vector ends = sign > 0 ? limits.upper : limits.lower;
  if (limits.H.rows() == 0) return ends;
  const Index size = ends.size();
  const Halfspaces rows = scaled_about(limits, origin, scale);
  LinearProgram program;
  program.add_rows(rows.H, program.add_variables(size), rows.h);
  for (Index j = 0; j < size; ++j) {
    program.set_costs(0, -sign * Vector::Unit(size, j));
    if (program.solve() == LinearProgram::Outcome::optimal) {
      ends(j) = origin(j) + program.value(static_cast<int>(j)) * scale(j);
    }
  }
  return ends;
}

}  // namespace setcbf::internal
