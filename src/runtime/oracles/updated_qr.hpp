// A thin QR factorisation that follows a changing list of columns: Gram-Schmidt with
// reorthogonalisation to append one, and Givens rotations to remove one (Daniel, Gragg, Kaufman and
// Stewart, 1976). Each costs O(length * count).
#pragma once

#include "runtime/common/row.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// Q and R on the caller's memory. The work follows the longest column in use and not the room set
/// aside. A column of Q is 0 from `length` to the end of its last pack.
template <class Real>
struct UpdatedQr {
  Real* q;         ///< Column j starts at j * stride.
  Real* r;         ///< Upper triangle by columns: column j starts at j (j + 1) / 2.
  Real* inverses;  ///< Of the diagonal of R.
  Real* spare;     ///< One number for each column.
  int stride;      ///< The room for one column of Q, which is padded.
  int count;
  int length;

  static constexpr int triangle(int columns) { return columns * (columns + 1) / 2; }

  Real* q_column(int j) const { return q + j * stride; }
  Real* r_column(int j) const { return r + triangle(j); }

  /// Appends the `size` entries that the caller wrote to `q_column(count)`. A column in the span
  /// of the others gets a zero on the diagonal, and one of those must be removed before a solve.
  void append(int size) {
    Real* column = q_column(count);
    const int before = used();
    length = larger(size, length);
    for (int j = 0; j < count && used() > before; ++j)
      fill<Real>(q_column(j) + before, used() - before, 0);
    fill<Real>(column + size, used() - size, 0);

    Real* coordinates = r_column(count);
    // Always two passes: with one, the loss of orthogonality compounds from column to column at an
    // unstable plant's rate. If the second takes most of what was left, that was only rounding.
    const Real first = take_out_span(column, coordinates);
    const Real second = take_out_span(column, spare);
    for (int j = 0; j < count; ++j) coordinates[j] += spare[j];
    const bool independent = second > first / 4;
    coordinates[count] = independent ? scalar_sqrt(second) : 0;
    inverses[count] = independent ? 1 / coordinates[count] : 0;
    for (int i = 0; i < length; i += S::kLanes)
      S::store(column + i, S::load(column + i) * inverses[count]);
    ++count;
  }

  /// Removes a column by Givens rotations, which also turn `coordinates`, a vector in the basis Q.
  void remove(int position, Real* coordinates) {
    for (int j = position; j + 1 < count; ++j) {
      Real* next = r_column(j + 1);
      const Real norm = scalar_sqrt(next[j] * next[j] + next[j + 1] * next[j + 1]);
      inverses[j] = norm > 0 ? 1 / norm : 0;
      if (norm > 0) {
        const Real cosine = next[j] * inverses[j];
        const Real sine = next[j + 1] * inverses[j];
        Real* entries = next + j;
        for (int later = j + 1; later < count; entries += ++later)
          rotate(entries[0], entries[1], cosine, sine);
        rotate(coordinates[j], coordinates[j + 1], cosine, sine);
        rotate_columns(q_column(j), q_column(j + 1), cosine, sine);
      }
      copy<Real>(next, j + 1, r_column(j));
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
      for (int j = 0; j < count; ++j) fill<Real>(q_column(j) + length - step, step, 0);
    }
  }

  /// In place, with the first `size` columns: values = R^-1 values, and likewise a second vector
  /// if `Both`. Two columns at a time halve the passes over the values.
  template <bool Both = false>
  void solve(Real* __restrict values, int size, Real* __restrict second = nullptr) const {
    int j = size - 1;
    for (; j > 0; j -= 2) {
      const Real* last = r_column(j);
      const Real* before = last - j;
      const Real a = values[j] *= inverses[j];
      const Real b = values[j - 1] = (values[j - 1] - a * last[j - 1]) * inverses[j - 1];
      Real c = 0;
      Real d = 0;
      if (Both) {
        c = second[j] *= inverses[j];
        d = second[j - 1] = (second[j - 1] - c * last[j - 1]) * inverses[j - 1];
      }
      for (int i = j - 2; i >= 0; --i) {
        values[i] -= a * last[i] + b * before[i];
        if (Both) second[i] -= c * last[i] + d * before[i];
      }
    }
    if (j == 0) values[0] *= inverses[0];
    if (j == 0 && Both) second[0] *= inverses[0];
  }

  /// In place: values = R'^-1 values.
  void solve_transposed(Real* values) const {
    for (int j = 0; j < count; ++j) {
      const Real* column = r_column(j);
      Real rest = values[j];
      for (int i = 0; i < j; ++i) rest -= column[i] * values[i];
      values[j] = rest * inverses[j];
    }
  }

  /// target += sign * Q coordinates, up to the end of the last pack. Returns its squared length.
  SETCBF_INLINE Real add_combination(Real* target, const Real* coordinates, Real sign = 1) const {
    auto squares = S::all(0);
    for (int i = 0; i < length; i += S::kLanes) {
      auto even = S::all(0);
      auto odd = S::all(0);
      const Real* at = q + i;
      int j = 0;
      for (; j + 1 < count; j += 2, at += 2 * stride) {
        even += S::load(at) * coordinates[j];
        odd += S::load(at + stride) * coordinates[j + 1];
      }
      if (j < count) even += S::load(at) * coordinates[j];
      const auto sum = S::load(target + i) + sign * (even + odd);
      S::store(target + i, sum);
      squares += sum * sum;
    }
    return S::sum(squares);
  }

  /// The entries of a column that are read.
  SETCBF_INLINE int used() const { return (length + S::kLanes - 1) / S::kLanes * S::kLanes; }

 private:
  using S = Simd<Real>;

  /// Returns the squared length of what is left.
  SETCBF_INLINE Real take_out_span(Real* column, Real* __restrict coordinates) const {
    for (int j = 0; j < count; j += 2) {
      const Real* one = q_column(j);
      const Real* other = one + stride;  // At the end, this is the column itself.
      auto first = S::all(0);
      auto second = S::all(0);
      for (int i = 0; i < length; i += S::kLanes) {
        first += S::load(one + i) * S::load(column + i);
        second += S::load(other + i) * S::load(column + i);
      }
      coordinates[j] = S::sum(first);
      coordinates[j + 1] = S::sum(second);
    }
    return add_combination(column, coordinates, -1);
  }

  template <class Value>
  static SETCBF_INLINE void rotate(Value& first, Value& second, Real cosine, Real sine) {
    const Value turned = cosine * first + sine * second;
    second = cosine * second - sine * first;
    first = turned;
  }

  SETCBF_INLINE void rotate_columns(Real* first, Real* second, Real cosine, Real sine) const {
    for (int i = 0; i < length; i += S::kLanes) {
      auto a = S::load(first + i);
      auto b = S::load(second + i);
      rotate(a, b, cosine, sine);
      S::store(first + i, a);
      S::store(second + i, b);
    }
  }
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
