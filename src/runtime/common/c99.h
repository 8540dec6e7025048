/* Lets one text serve as C99 and as C++. In C the includer defines the type `scalar`. In C++ each
   shared function and struct is a template over it. */
#pragma once

#include <math.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "A safety filter must see NaN and infinity: compile it without -ffast-math."
#endif

#ifdef __cplusplus
#define SETCBF_TEMPLATE template <class scalar>
#define SETCBF_STRUCT(name) name<scalar>
#else
#define SETCBF_TEMPLATE
#define SETCBF_STRUCT(name) struct name
#endif

/* Each kind of step leaves some shared functions unused. */
#if defined(__GNUC__)
#define SETCBF_MAY_BE_UNUSED __attribute__((unused))
#else
#define SETCBF_MAY_BE_UNUSED
#endif
#define SETCBF_SHARED SETCBF_TEMPLATE static SETCBF_MAY_BE_UNUSED

/* Forced inlining multiplies the compile time, most of all under the sanitizers. With
   SETCBF_SMALL_CODE it is forced only into the functions that are marked as hot, and the rare
   ones are compiled for size. */
#if defined(__GNUC__) && !defined(SETCBF_NO_FORCED_INLINING)
#ifdef SETCBF_SMALL_CODE
#define SETCBF_INLINE inline
#define SETCBF_LAMBDA
#define SETCBF_HOT __attribute__((flatten))
#define SETCBF_RARE __attribute__((noinline, cold))
#else
#define SETCBF_INLINE inline __attribute__((always_inline))
#define SETCBF_LAMBDA __attribute__((always_inline))
#define SETCBF_HOT
#define SETCBF_RARE __attribute__((noinline))
#endif
#define SETCBF_APART __attribute__((noinline))
#define SETCBF_UNROLL _Pragma("GCC unroll 8")
#else
#define SETCBF_INLINE inline
#define SETCBF_LAMBDA
#define SETCBF_HOT
#define SETCBF_RARE
#define SETCBF_APART
#define SETCBF_UNROLL
#endif

/* On a microcontroller, a branch that is seldom taken is shorter than conditional moves. */
#if defined(__GNUC__)
#define SETCBF_SELDOM(condition) __builtin_expect(condition, 0)
#define SETCBF_KEEP_BRANCH __asm__ volatile("")
#else
#define SETCBF_SELDOM(condition) (condition)
#define SETCBF_KEEP_BRANCH
#endif

/* For loops whose length is a constant in generated C, and not on the host. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__cplusplus)
#define SETCBF_C_UNROLL _Pragma("GCC unroll 16")
#else
#define SETCBF_C_UNROLL
#endif

/* Columns of tables are padded with zeros to a multiple of the widest pack. */
#define SETCBF_PADDED(count) (((count) + 7) / 8 * 8)

#define SETCBF_BY_PRECISION(type, in_float, in_double) \
  ((type)(sizeof(type) == sizeof(float) ? (in_float) : (in_double)))
#define SETCBF_EPSILON(type) SETCBF_BY_PRECISION(type, 1.1920928955078125e-7, 2.220446049250313e-16)

/* These two give b where either is NaN. */
SETCBF_SHARED SETCBF_INLINE scalar scalar_min(scalar a, scalar b) {
  return a < b ? a : b;
}

SETCBF_SHARED SETCBF_INLINE scalar scalar_max(scalar a, scalar b) {
  return a > b ? a : b;
}

SETCBF_SHARED SETCBF_INLINE scalar scalar_clamp(scalar value, scalar low, scalar high) {
  return scalar_max(scalar_min(value, high), low);
}

SETCBF_SHARED SETCBF_INLINE scalar scalar_abs(scalar value) {
  return sizeof value == sizeof(float) ? (scalar)fabsf((float)value) : (scalar)fabs((double)value);
}

SETCBF_SHARED SETCBF_INLINE scalar scalar_sqrt(scalar value) {
  return sizeof value == sizeof(float) ? (scalar)sqrtf((float)value) : (scalar)sqrt((double)value);
}

SETCBF_SHARED SETCBF_INLINE int scalar_is_finite(scalar value) {
  return scalar_abs(value) < (scalar)INFINITY;
}

SETCBF_SHARED SETCBF_INLINE void scalar_copy(const scalar* from, int size, scalar* to) {
  SETCBF_C_UNROLL
  for (int i = 0; i < size; ++i) to[i] = from[i];
}
