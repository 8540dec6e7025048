#include "loops.hpp"

namespace setcbf::benchmarks {
namespace {

inline double lesser(double a, double b) {
  return a < b ? a : b;
}

}  // namespace

void multiply(const Columns& matrix, const double* vector, double* __restrict sum) {
  const double* column = matrix.data;
  for (long i = 0; i < matrix.rows; ++i) sum[i] = column[i] * vector[0];
  for (long j = 1; j < matrix.count; ++j) {
    column += matrix.rows;
    for (long i = 0; i < matrix.rows; ++i) sum[i] += column[i] * vector[j];
  }
}

void write_bounds(const Columns& states, const double* fixed, const double* scaled,
                  const double* caps, const double* y, double level, double* __restrict upper,
                  double* __restrict lower) {
  multiply(states, y, lower);
  for (long i = 0; i < states.rows; ++i) {
    const long j = states.rows + i;
    upper[i] = lesser(fixed[i] + level * scaled[i], caps[i]) - lower[i];
    lower[i] = -lesser(fixed[j] + level * scaled[j], caps[j]) - lower[i];
  }
}

double listed_gauge(const Columns& facets, const double* weights, const double* y,
                    double* __restrict scratch) {
  multiply(facets, y, scratch);
  double least = 0;
  for (long i = 0; i < facets.rows; ++i)
    least = lesser(lesser(-scratch[i] * weights[i], scratch[i] * weights[facets.rows + i]), least);
  return -least;
}

}  // namespace setcbf::benchmarks
