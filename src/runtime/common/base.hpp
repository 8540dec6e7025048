// The runtime is header-only and freestanding: no heap, exceptions, RTTI, I/O or mutable globals.
// The host filter and generated code both run this source.
#pragma once

#include "runtime/common/arena.hpp"
#include "runtime/common/frame.h"

// Code that is compiled once per instruction set lives in a namespace of this name, so that the
// linker keeps the copies apart. Data structs stay outside it.
#ifndef SETCBF_ISA
#define SETCBF_ISA portable
#endif

namespace setcbf::runtime {

/// Constant numbers that someone else owns.
template <class T>
struct Array {
  const T* data;
  int size;

  SETCBF_INLINE const T& operator[](int i) const { return data[i]; }
};

template <class Real>
struct Scalar;

template <>
struct Scalar<double> {
  using Bits = long long;
  static constexpr double kEpsilon = SETCBF_EPSILON(double);
  /// A normal that is this close to the span of others counts as inside it.
  static constexpr double kDependent = 1e-13;
  static constexpr double kFarState = SETCBF_FAR_STATE(double);
  /// A move longer than this may miss its row by more than the tolerance, and is corrected.
  static constexpr double kLongMove = 8;
};

template <>
struct Scalar<float> {
  using Bits = int;
  static constexpr float kEpsilon = SETCBF_EPSILON(float);
  static constexpr float kDependent = 1e-6F;
  static constexpr float kFarState = SETCBF_FAR_STATE(float);
  static constexpr float kLongMove = 0.125F;
};

inline namespace SETCBF_ISA {

/// A size that is known at compile time, or else (Fixed == 0) at run time.
template <int Fixed>
SETCBF_INLINE constexpr int extent(int dynamic) {
  return Fixed > 0 ? Fixed : dynamic;
}

/// Calls `visit` with 0, 1 and so on below such a size. The loop is unrolled where that is fixed.
template <int Fixed, class Visit>
SETCBF_INLINE void repeat(int dynamic, Visit visit) {
  if constexpr (Fixed > 0) {
    SETCBF_UNROLL
    for (int i = 0; i < Fixed; ++i) visit(i);
  } else {
    for (int i = 0; i < dynamic; ++i) visit(i);
  }
}

/// Scratch numbers: in place when their count is fixed, and else in the workspace.
template <class T, int Fixed>
struct Scratch {
  template <class Real>
  SETCBF_INLINE Scratch(Arena<Real>& /*arena*/, int /*count*/) {}
  SETCBF_INLINE operator T*() { return data; }
  SETCBF_INLINE operator const T*() const { return data; }
  T data[Fixed];
};

template <>
struct Scratch<int, 0> {
  template <class Real>
  SETCBF_INLINE Scratch(Arena<Real>& arena, int count) : data(arena.ints(count)) {}
  SETCBF_INLINE operator int*() const { return data; }
  int* data;
};

template <class Real>
struct Scratch<Real, 0> {
  SETCBF_INLINE Scratch(Arena<Real>& arena, int count) : data(arena.reals(count)) {}
  SETCBF_INLINE operator Real*() const { return data; }
  Real* data;
};

/// Likewise for the length of a function. Nothing can alias a fixed count, so it stays in
/// registers.
template <class Real, int Fixed>
struct InRegisters {
  SETCBF_INLINE explicit InRegisters(Real* /*spare*/) {}
  SETCBF_INLINE operator Real*() { return data; }
  Real data[Fixed];
};

template <class Real>
struct InRegisters<Real, 0> {
  SETCBF_INLINE explicit InRegisters(Real* spare) : data(spare) {}
  SETCBF_INLINE operator Real*() const { return data; }
  Real* data;
};

template <class Real>
SETCBF_INLINE Real magnitude(Real value) {
  return scalar_abs(value);
}

template <class T>
SETCBF_INLINE constexpr T larger(T a, T b) {
  return a > b ? a : b;
}

template <class T>
SETCBF_INLINE constexpr T smaller(T a, T b) {
  return a < b ? a : b;
}

template <class Real>
SETCBF_INLINE constexpr Real infinity() {
  return static_cast<Real>(INFINITY);
}

template <class Real>
SETCBF_INLINE constexpr Real not_a_number() {
  return static_cast<Real>(NAN);
}

template <class Real>
SETCBF_INLINE bool is_finite(Real value) {
  return scalar_is_finite(value) != 0;
}

template <class Real>
SETCBF_INLINE bool all_finite(const Real* values, int size) {
  bool finite = true;
  for (int i = 0; i < size; ++i) finite &= is_finite(values[i]);
  return finite;
}

/// Takes iterations from a budget, where null has no end. False when too few are left.
SETCBF_INLINE bool spend(int* budget, int count = 1) {
  if (budget == nullptr) return true;
  if (*budget < count) return false;
  *budget -= count;
  return true;
}

/// Precondition: size >= 1.
template <class Real>
SETCBF_INLINE Real dot(const Real* a, const Real* b, int size) {
  Real sum = a[0] * b[0];
  for (int i = 1; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

template <class Real>
SETCBF_INLINE Real largest_magnitude(const Real* values, int size) {
  Real largest = 0;
  for (int i = 0; i < size; ++i) largest = larger(magnitude(values[i]), largest);
  return largest;
}

template <class T>
SETCBF_INLINE void copy(const T* from, int size, T* to) {
  for (int i = 0; i < size; ++i) to[i] = from[i];
}

template <class T>
SETCBF_INLINE void fill(T* values, int size, T value) {
  for (int i = 0; i < size; ++i) values[i] = value;
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
