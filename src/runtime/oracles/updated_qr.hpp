// A thin QR factorisation that follows a changing list of columns: Gram-Schmidt with
// reorthogonalisation to append one, and Givens rotations to remove one (Daniel, Gragg, Kaufman and
// Stewart, 1976). Each costs O(length * count).
#pragma once

#include "runtime/common/pack.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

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

  Real* q_column(int j) const { return q + j * stride; }
  Real* r_column(int j) const { return r + triangle(j); }

  static SETCBF_INLINE Real inner(const Real* a, const Real* b, int size) {
    auto sums = S::all(0);
    int i = 0;
    for (; i + S::kLanes <= size; i += S::kLanes) sums += S::load(a + i) * S::load(b + i);
    Real lanes[S::kLanes];
    S::store(lanes, sums);
    Real sum = 0;
    for (; i < size; ++i) sum += a[i] * b[i];
    for (const Real lane : lanes) sum += lane;
    return sum;
  }

  /// target += factor * source, for arrays that do not overlap.
  static SETCBF_INLINE void add_multiple(Real* target, Real factor, const Real* source, int size) {
    int i = 0;
    for (; i + S::kLanes <= size; i += S::kLanes) {
      S::store(target + i, S::load(target + i) + factor * S::load(source + i));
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
    // Always two passes: with one, the loss of orthogonality compounds from column to column at an
    // unstable plant's rate. If the second takes most of what was left, that was only rounding.
    Real squares[2];
    for (Real& square : squares) {
      for (int j = 0; j < count; ++j) {
        const Real along = inner(q_column(j), column, length);
        add_multiple(column, -along, q_column(j), length);
        coordinates[j] += along;
      }
      square = inner(column, column, length);
    }
    const bool independent = squares[1] > squares[0] / 4;
    coordinates[count] = independent ? scalar_sqrt(squares[1]) : 0;
    const Real scale = independent ? 1 / coordinates[count] : 0;
    for (int i = 0; i < length; ++i) column[i] *= scale;
    ++count;
  }

  /// Removes a column by Givens rotations, which also turn `coordinates`, a vector in the basis Q.
  void remove(int position, Real* coordinates) {
    for (int j = position; j + 1 < count; ++j) {
      Real* next = r_column(j + 1);
      const Real norm = scalar_sqrt(next[j] * next[j] + next[j + 1] * next[j + 1]);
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

  /// Drops the last rows, `step` at a time, when no column reaches beyond `needed`. Q is 0 there
  /// only up to rounding times the condition number, so rows stay whose loss would skew it.
  void shorten(int needed, int step) {
    if (count == 0) length = 0;
    for (; length > needed; length -= step) {
      Real square = 0;
      for (int j = 0; j < count; ++j) {
        const Real* last = q_column(j) + length - step;
        square += dot(last, last, step);
      }
      if (square > Scalar<Real>::kEpsilon / 16) return;
    }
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
  using S = Simd<Real>;

  template <class Value>
  static SETCBF_INLINE void rotate(Value& first, Value& second, Real cosine, Real sine) {
    const Value turned = cosine * first + sine * second;
    second = cosine * second - sine * first;
    first = turned;
  }

  void rotate_columns(Real* first, Real* second, Real cosine, Real sine) const {
    int i = 0;
    for (; i + S::kLanes <= length; i += S::kLanes) {
      auto a = S::load(first + i);
      auto b = S::load(second + i);
      rotate(a, b, cosine, sine);
      S::store(first + i, a);
      S::store(second + i, b);
    }
    for (; i < length; ++i) rotate(first[i], second[i], cosine, sine);
  }
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
