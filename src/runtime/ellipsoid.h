/* The ellipsoid method with deep cuts (Yudin and Nemirovski, 1976; Shor, 1977), for a search that
   shares nothing with the filter's solver. This text is both C99 and C++. In C the includer
   defines ellipsoid_real.

   The ellipsoid is centre + axes * z for |z| <= 1. Each cut leaves at most exp(-1 / (2 size + 2))
   of its volume, whatever the rows are, so the method cannot cycle or stall. A cut costs about
   4 size^2 multiply-adds. */
#ifndef SETCBF_ELLIPSOID_H
#define SETCBF_ELLIPSOID_H

#include <math.h>

#ifdef __cplusplus
#define ELLIPSOID_FUNCTION template <class ellipsoid_real> static
#else
#define ELLIPSOID_FUNCTION static
#endif

/* The numbers of a search: the centre, the middle and the half widths of its box, two vectors of
   scratch, and the axes by rows. */
#define ELLIPSOID_NUMBERS(size) ((size) * ((size) + 5))

ELLIPSOID_FUNCTION ellipsoid_real ellipsoid_root(ellipsoid_real value) {
  return sizeof value == sizeof(float) ? (ellipsoid_real)sqrtf((float)value)
                                       : (ellipsoid_real)sqrt((double)value);
}

/* The least ellipsoid around the box [low, high]. */
ELLIPSOID_FUNCTION void ellipsoid_start(int size, const ellipsoid_real* low,
                                        const ellipsoid_real* high, ellipsoid_real* numbers) {
  for (int i = 0; i < size; ++i) {
    const ellipsoid_real half = high[i] / 2 - low[i] / 2;
    ellipsoid_real* row = numbers + (5 + i) * size;
    numbers[i] = numbers[size + i] = low[i] + half;
    numbers[2 * size + i] = half;
    for (int j = 0; j < size; ++j) row[j] = 0;
    row[i] = ellipsoid_root((ellipsoid_real)size) * half;
  }
}

/* The length of the first scratch vector. */
ELLIPSOID_FUNCTION ellipsoid_real ellipsoid_length(int size, const ellipsoid_real* numbers) {
  ellipsoid_real square = 0;
  for (int j = 0; j < size; ++j) square += numbers[3 * size + j] * numbers[3 * size + j];
  return ellipsoid_root(square);
}

/* Scales the ellipsoid along the axis in the first scratch vector, which has this length, and
   across it. Leaves that semi-axis, as it was, in the second. */
ELLIPSOID_FUNCTION void ellipsoid_scale(int size, ellipsoid_real length, ellipsoid_real along,
                                        ellipsoid_real across, ellipsoid_real* numbers) {
  ellipsoid_real* unit = numbers + 3 * size;
  for (int j = 0; j < size; ++j) unit[j] /= length;
  for (int i = 0; i < size; ++i) {
    ellipsoid_real* row = numbers + (5 + i) * size;
    ellipsoid_real part = 0;
    for (int j = 0; j < size; ++j) part += row[j] * unit[j];
    for (int j = 0; j < size; ++j) row[j] = across * row[j] + (along - across) * part * unit[j];
    numbers[4 * size + i] = part;
  }
}

/* An axis that no cut meets would grow until rounding hides the short ones. Cutting it back to the
   box from both sides only lowers the volume. */
ELLIPSOID_FUNCTION void ellipsoid_trim(int size, ellipsoid_real* numbers) {
  const ellipsoid_real count = (ellipsoid_real)size;
  for (int i = 0; i < size && size > 1; ++i) {
    const ellipsoid_real off = numbers[i] - numbers[size + i];
    for (int j = 0; j < size; ++j) numbers[3 * size + j] = numbers[(5 + i) * size + j];
    const ellipsoid_real length = ellipsoid_length(size, numbers);
    const ellipsoid_real share = (numbers[2 * size + i] + (off < 0 ? -off : off)) / length;
    if (!(2 * count * share * share < 1)) continue;
    ellipsoid_scale(size, length, share * ellipsoid_root(count),
                    ellipsoid_root(count * (1 - share * share) / (count - 1)), numbers);
  }
}

/* Keeps the points v with normal * (v - centre) <= -depth, for a depth of at least 0. Returns 0
   when there are none. */
ELLIPSOID_FUNCTION int ellipsoid_cut(int size, const ellipsoid_real* normal, ellipsoid_real depth,
                                     ellipsoid_real* numbers) {
  const ellipsoid_real count = (ellipsoid_real)size;
  for (int j = 0; j < size; ++j) {
    ellipsoid_real sum = 0;
    for (int i = 0; i < size; ++i) sum += normal[i] * numbers[(5 + i) * size + j];
    numbers[3 * size + j] = sum;
  }
  const ellipsoid_real length = ellipsoid_length(size, numbers);
  if (!(depth < length)) return 0;
  const ellipsoid_real share = depth / length;
  const ellipsoid_real across =
      size > 1 ? count * ellipsoid_root((1 - share * share) / (count * count - 1)) : 0;
  ellipsoid_scale(size, length, count * (1 - share) / (count + 1), across, numbers);
  for (int i = 0; i < size; ++i) numbers[i] -= (1 + count * share) / (count + 1) * numbers[4 * size + i];
  ellipsoid_trim(size, numbers);
  return 1;
}

#endif
