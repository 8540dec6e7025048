// A thin QR factorisation that follows a changing list of columns.
#pragma once

#include <cmath>

namespace setcbf::runtime {

/// Q and R on the caller's memory. Entries of a column beyond `length` are zero and never read,
/// so the work follows the longest column in use and not the room set aside.
template <class Real>
struct UpdatedQr {
  Real* q;     ///< Column j starts at j * stride.
  Real* r;     ///< Upper triangle by columns: column j starts at j (j + 1) / 2.
  int stride;  ///< The room for one column of Q.
  int count;
  int length;

  static constexpr int triangle(int columns) { return columns * (columns + 1) / 2; }

  Real* q_column(int j) const { return q + static_cast<long>(j) * stride; }
  Real* r_column(int j) const { return r + triangle(j); }

  static Real inner(const Real* a, const Real* b, int size) {
    Real sums[4] = {0, 0, 0, 0};
    int i = 0;
    for (; i + 4 <= size; i += 4) {
      for (int lane = 0; lane < 4; ++lane) sums[lane] += a[i + lane] * b[i + lane];
    }
    for (; i < size; ++i) sums[0] += a[i] * b[i];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
  }

  /// target += factor * source, for arrays that do not overlap.
  static void add_multiple(Real* target, Real factor, const Real* source, int size) {
    int i = 0;
    for (; i + 4 <= size; i += 4) {
      Real sums[4];
      for (int lane = 0; lane < 4; ++lane)
        sums[lane] = target[i + lane] + factor * source[i + lane];
      for (int lane = 0; lane < 4; ++lane) target[i + lane] = sums[lane];
    }
    for (; i < size; ++i) target[i] += factor * source[i];
  }

  /// Appends the `size` entries that the caller wrote to `q_column(count)`. A column in the span
  /// of the others gets a zero on the diagonal, and one of those must be removed before a solve.
  void append(int size) {
    Real* column = q_column(count);
    for (int j = 0; j < count; ++j) {
      for (int i = length; i < size; ++i) q_column(j)[i] = 0;
    }
    for (int i = size; i < length; ++i) column[i] = 0;
    if (size > length) length = size;

    Real* coordinates = r_column(count);
    for (int j = 0; j < count; ++j) coordinates[j] = 0;
    // Kahan's test: a pass that keeps most of the column has made it orthogonal. Two suffice.
    Real square = inner(column, column, length);
    bool independent = false;
    for (int pass = 0; pass < 2 && !independent; ++pass) {
      for (int j = 0; j < count; ++j) {
        const Real along = inner(q_column(j), column, length);
        add_multiple(column, -along, q_column(j), length);
        coordinates[j] += along;
      }
      const Real before = square;
      square = inner(column, column, length);
      independent = square > before / 4;
    }
    coordinates[count] = independent ? std::sqrt(square) : 0;
    const Real scale = independent ? 1 / coordinates[count] : 0;
    for (int i = 0; i < length; ++i) column[i] *= scale;
    ++count;
  }

  /// Removes a column by Givens rotations, which also turn `coordinates`, a vector in the basis Q.
  void remove(int position, Real* coordinates) {
    for (int j = position; j + 1 < count; ++j) {
      Real* next = r_column(j + 1);
      const Real norm = std::sqrt(next[j] * next[j] + next[j + 1] * next[j + 1]);
      if (norm > 0) {
        const Real cosine = next[j] / norm;
        const Real sine = next[j + 1] / norm;
        for (int later = j + 1; later < count; ++later) {
          rotate(r_column(later)[j], r_column(later)[j + 1], cosine, sine);
        }
        rotate(coordinates[j], coordinates[j + 1], cosine, sine);
        rotate_columns(q_column(j), q_column(j + 1), cosine, sine);
      }
      for (int i = 0; i <= j; ++i) r_column(j)[i] = next[i];
    }
    --count;
  }

  /// In place, with the first `size` columns: values = R^-1 values.
  void solve(Real* values, int size) const {
    for (int j = size - 1; j >= 0; --j) {
      values[j] /= r_column(j)[j];
      add_multiple(values, -values[j], r_column(j), j);
    }
  }

  /// In place: values = R'^-1 values.
  void solve_transposed(Real* values) const {
    for (int j = 0; j < count; ++j) {
      values[j] = (values[j] - inner(r_column(j), values, j)) / r_column(j)[j];
    }
  }

  /// target += Q coordinates.
  void add_combination(Real* target, const Real* coordinates) const {
    for (int j = 0; j < count; ++j) add_multiple(target, coordinates[j], q_column(j), length);
  }

 private:
  static void rotate(Real& first, Real& second, Real cosine, Real sine) {
    const Real turned = cosine * first + sine * second;
    second = cosine * second - sine * first;
    first = turned;
  }

  void rotate_columns(Real* first, Real* second, Real cosine, Real sine) const {
    int i = 0;
    for (; i + 2 <= length; i += 2) {
      Real a[2] = {first[i], first[i + 1]};
      Real b[2] = {second[i], second[i + 1]};
      for (int lane = 0; lane < 2; ++lane) rotate(a[lane], b[lane], cosine, sine);
      for (int lane = 0; lane < 2; ++lane) first[i + lane] = a[lane];
      for (int lane = 0; lane < 2; ++lane) second[i + lane] = b[lane];
    }
    for (; i < length; ++i) rotate(first[i], second[i], cosine, sine);
  }
};

}  // namespace setcbf::runtime
