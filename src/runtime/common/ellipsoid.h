/* The ellipsoid method with deep cuts (Yudin and Nemirovski, 1976; Shor, 1977), for a search that
   shares nothing with the filter's solver. This text is both C99 and C++ (c99.h).

   The ellipsoid is centre + axes * z for |z| <= 1. Each cut leaves at most exp(-1 / (2 size + 2))
   of its volume, whatever the rows are, so the method cannot cycle or stall. A cut costs about
   4 size^2 multiply-adds. */
#pragma once

#include "runtime/common/c99.h"

/* The numbers of a search: the centre, the middle and the half widths of its box, two vectors of
   scratch, and the axes by rows. */
#define ELLIPSOID_NUMBERS(size) ((size) * ((size) + 5))

/* The least ellipsoid around the box [low, high]. */
SETCBF_SHARED void ellipsoid_start(int size, const scalar* low, const scalar* high,
                                   scalar* numbers) {
  for (int i = 0; i < size; ++i) {
    const scalar half = high[i] / 2 - low[i] / 2;
    scalar* row = numbers + (5 + i) * size;
    numbers[i] = numbers[size + i] = low[i] + half;
    numbers[2 * size + i] = half;
    for (int j = 0; j < size; ++j) row[j] = 0;
    row[i] = scalar_sqrt((scalar)size) * half;
  }
}

/* The length of the first scratch vector. */
SETCBF_SHARED scalar ellipsoid_length(int size, const scalar* numbers) {
  scalar square = 0;
  for (int j = 0; j < size; ++j) square += numbers[3 * size + j] * numbers[3 * size + j];
  return scalar_sqrt(square);
}

/* Scales the ellipsoid along the axis in the first scratch vector, which has this length, and
   across it. Leaves that semi-axis, as it was, in the second. */
SETCBF_SHARED void ellipsoid_scale(int size, scalar length, scalar along, scalar across,
                                   scalar* numbers) {
  scalar* unit = numbers + 3 * size;
  for (int j = 0; j < size; ++j) unit[j] /= length;
  for (int i = 0; i < size; ++i) {
    scalar* row = numbers + (5 + i) * size;
    scalar part = 0;
    for (int j = 0; j < size; ++j) part += row[j] * unit[j];
    for (int j = 0; j < size; ++j) row[j] = across * row[j] + (along - across) * part * unit[j];
    numbers[4 * size + i] = part;
  }
}

/* An axis that no cut meets would grow until rounding hides the short ones. Cutting it back to the
   box from both sides only lowers the volume. */
SETCBF_SHARED void ellipsoid_trim(int size, scalar* numbers) {
  const scalar count = (scalar)size;
  for (int i = 0; i < size && size > 1; ++i) {
    const scalar off = numbers[i] - numbers[size + i];
    for (int j = 0; j < size; ++j) numbers[3 * size + j] = numbers[(5 + i) * size + j];
    const scalar length = ellipsoid_length(size, numbers);
    const scalar share = (numbers[2 * size + i] + (off < 0 ? -off : off)) / length;
    if (!(2 * count * share * share < 1)) continue;
    ellipsoid_scale(size, length, share * scalar_sqrt(count),
                    scalar_sqrt(count * (1 - share * share) / (count - 1)), numbers);
  }
}

/* Keeps the points v with normal * (v - centre) <= -depth, for a depth of at least 0. Returns 0
   when there are none. */
SETCBF_SHARED int ellipsoid_cut(int size, const scalar* normal, scalar depth, scalar* numbers) {
  const scalar count = (scalar)size;
  for (int j = 0; j < size; ++j) {
    scalar sum = 0;
    for (int i = 0; i < size; ++i) sum += normal[i] * numbers[(5 + i) * size + j];
    numbers[3 * size + j] = sum;
  }
  const scalar length = ellipsoid_length(size, numbers);
  if (!(depth < length)) return 0;
  const scalar share = depth / length;
  const scalar across =
      size > 1 ? count * scalar_sqrt((1 - share * share) / (count * count - 1)) : 0;
  ellipsoid_scale(size, length, count * (1 - share) / (count + 1), across, numbers);
  for (int i = 0; i < size; ++i)
    numbers[i] -= (1 + count * share) / (count + 1) * numbers[4 * size + i];
  ellipsoid_trim(size, numbers);
  return 1;
}
