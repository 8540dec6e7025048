/* Point location in a piecewise-affine law: down a binary tree of planes (Toendel, Johansen and
   Bemporad, 2003), and then through the few regions of its leaf. law_tables.cpp counts the most
   operations that this takes.

   The includer defines LAW_STATES and LAW_INPUTS, which may use the variable `law`, and constant
   bounds LAW_MAX_STATES and LAW_MAX_INPUTS on them. */
#pragma once

#include "runtime/explicit/law_data.h"

#if defined(__GNUC__) && !defined(__clang__)
#define LAW_INLINE static inline __attribute__((always_inline))
#else
#define LAW_INLINE static inline
#endif

#ifndef LAW_MULTIPLY_ADD
#define LAW_MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#endif

#define LAW_WIDTH (LAW_INPUTS + LAW_STATES + 2)

LAW_INLINE scalar law_add_products(scalar sum, const scalar* a, const scalar* b, int size) {
  SETCBF_C_UNROLL
  for (int i = 0; i < size; ++i) sum = LAW_MULTIPLY_ADD(a[i], b[i], sum);
  return sum;
}

LAW_INLINE scalar law_dot(const scalar* a, const scalar* b, int size) {
  return law_add_products(a[0] * b[0], a + 1, b + 1, size - 1);
}

/* What a search is asked, and what it found. */
typedef struct {
  scalar point[LAW_MAX_INPUTS + LAW_MAX_STATES + 1]; /* The request, the level and the state. */
  scalar soft_weight;                                /* Of a soft row's excess. */
  scalar dual_weight;                                /* Of a negative multiplier. */
  scalar answer[LAW_MAX_INPUTS + 1];                 /* The input and the level. */
  const law_part* part;                              /* The answer's, unless it is the request. */
  int region;
  scalar miss; /* How far the point is outside the answer's region. */
  int only;    /* No other input reaches the answer's level. */
} law_query;

/* The list at the point's leaf. The planes hold the point's entries from `skip` on. */
LAW_INLINE const law_index* law_descend(const law_part* part, const scalar* point, int skip,
                                        int width) {
  const int size = width - 1 - skip;
  int node = 0;
  while (node < part->node_end) {
    const law_index* entry = part->nodes + node;
    const scalar* plane = part->planes + entry[0];
    node =
        (int)(law_add_products(plane[size], plane, point + skip, size) > 0 ? entry[2] : entry[1]);
  }
  return part->lists + (node - part->node_end);
}

/* The highest of a part's levels at a state, and at least 0. */
LAW_INLINE scalar law_highest(const law_part* part, const scalar* y, int states) {
  scalar top = 0;
  if (part->node_end == 0) {
    SETCBF_C_UNROLL
    for (int i = 0; i < part->level_count; ++i) {
      const scalar* level = part->levels + i * (states + 1);
      top = scalar_max(law_add_products(level[states], level, y, states), top);
    }
    return top;
  }
  const law_index* list = law_descend(part, y, 0, states + 1);
  for (int k = (int)list[0]; k > 0; --k) {
    const scalar* level = part->levels + (int)list[k] * (states + 1);
    top = scalar_max(law_add_products(level[states], level, y, states), top);
  }
  return top;
}

/* A row at the point, with z in place of the point's first `size` entries. */
LAW_INLINE scalar law_row_at(const scalar* row, const scalar* z, int size, const scalar* point,
                             int width) {
  return law_add_products(law_add_products(row[width - 1], row, z, size), row + size, point + size,
                          width - 1 - size);
}

/* Solves one region for z, and returns how far the point is outside it; or, once that is at least
   `bar`, any value that is. `size` is that of z: the inputs, and for a least level one more. */
LAW_INLINE scalar law_try_region(const law_part* part, int region, const law_query* query,
                                 int inputs, int size, int width, scalar bar, scalar* z) {
  const int is_floor = size > inputs;
  const law_index* members = part->members + part->starts[region];
  const scalar* matrix = part->matrices + region * (is_floor ? 1 : 2) * size * size;
  const scalar* duals = matrix + size * size;
  const scalar* point = query->point;
  const int active = is_floor ? size : (int)members[0];
  scalar sides[LAW_MAX_INPUTS + 1] = {0};
  scalar miss = 0;

  SETCBF_C_UNROLL
  for (int k = 0; k < size; ++k) {
    if (k < active) {
      const scalar* row = part->rows + members[3 + k] + size;
      sides[k] = -law_add_products(row[width - 1 - size], row, point + size, width - 1 - size);
    } else {
      sides[k] = law_dot(duals + k * size, point, size);
    }
  }
  SETCBF_C_UNROLL
  for (int k = 0; k < size; ++k) z[k] = law_dot(matrix + k * size, sides, size);

  if (!is_floor) {
    SETCBF_C_UNROLL
    for (int k = 0; k < size; ++k) sides[k] = z[k] - point[k];
    SETCBF_C_UNROLL
    for (int k = 0; k < size; ++k) {
      if (k < active) miss = scalar_max(miss, law_dot(duals + k * size, sides, size));
    }
    miss *= query->dual_weight;
  }
  const law_index* border = members + 3 + active;
  for (const law_index* end = border + members[1]; border != end && miss < bar; ++border) {
    const scalar excess = law_row_at(part->rows + *border, z, size, point, width);
    if (excess <= miss) continue;
    miss = scalar_max(miss, (int)*border < part->soft_end ? excess * query->soft_weight : excess);
  }
  return miss;
}

/* One step of iterative refinement, so that the active rows hold to rounding even where they are
   nearly parallel. */
LAW_INLINE void law_refine(law_query* query, int inputs, int size, int width) {
  const law_part* part = query->part;
  if (!part) return;
  const int region = query->region;
  const law_index* members = part->members + part->starts[region];
  const scalar* matrix = part->matrices + region * (size > inputs ? 1 : 2) * size * size;
  scalar errors[LAW_MAX_INPUTS + 1] = {0};
  SETCBF_C_UNROLL
  for (int k = 0; k < size; ++k) {
    if (k >= (int)members[0]) continue;
    errors[k] = law_row_at(part->rows + members[3 + k], query->answer, size, query->point, width);
  }
  SETCBF_C_UNROLL
  for (int k = 0; k < size; ++k) query->answer[k] -= law_dot(matrix + k * size, errors, size);
  query->only = (int)members[2];
}

/* Replaces the answer by that of the listed region which the point misses least, if that is less
   than `query->miss` and than `bar`. Rounding on a border thus leaves no gap. */
LAW_INLINE void law_search(const law_part* part, law_query* query, scalar bar, int inputs, int size,
                           int width) {
  const law_index* list = law_descend(part, query->point, size > inputs ? size : 0, width);
  scalar least = scalar_min(query->miss, bar);
  for (int k = 1; k <= (int)list[0] && least > 0; ++k) {
    scalar z[LAW_MAX_INPUTS + 1] = {0};
    const scalar miss = law_try_region(part, (int)list[k], query, inputs, size, width, least, z);
    if (!(miss < least)) continue;
    query->miss = least = miss;
    query->part = part;
    query->region = (int)list[k];
    scalar_copy(z, size, query->answer);
  }
}

static void law_find_floor(const law_data* law, const law_part* part, law_query* query) {
  query->miss = (scalar)INFINITY;
  query->part = 0;
  law_search(part, query, query->miss, LAW_INPUTS, LAW_INPUTS + 1, LAW_WIDTH);
  law_refine(query, LAW_INPUTS, LAW_INPUTS + 1, LAW_WIDTH);
  (void)law;
}

static void law_find_nearest(const law_data* law, const law_part* part, law_query* query) {
  law_search(part, query, 16 * law->margin, LAW_INPUTS, LAW_INPUTS, LAW_WIDTH);
}
