// The peer's own work in each step. It holds no Eigen, so that it can be compiled for this machine.
#pragma once

namespace setcbf::benchmarks {

/// A matrix by columns.
struct Columns {
  const double* data;
  long rows;
  long count;
};

/// sum = matrix * vector.
void multiply(const Columns& matrix, const double* vector, double* sum);

/// The bounds of Slabs for a state and a level.
void write_bounds(const Columns& states, const double* fixed, const double* scaled,
                  const double* caps, const double* y, double level, double* upper, double* lower);

/// The gauge of y under two-sided facets, with a weight for each upper side and then each lower
/// one.
double listed_gauge(const Columns& facets, const double* weights, const double* y, double* scratch);

}  // namespace setcbf::benchmarks
