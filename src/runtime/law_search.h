/* Finds the region of a point. The includer defines LAW_STATES and LAW_INPUTS, which may use the
   variable `law`, and constant bounds LAW_MAX_STATES and LAW_MAX_INPUTS on them. */

#if defined(__GNUC__) && !defined(__clang__)
#define LAW_INLINE static inline __attribute__((always_inline))
#else
#define LAW_INLINE static inline
#endif
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__cplusplus)
#define LAW_UNROLL _Pragma("GCC unroll 16")
#else
#define LAW_UNROLL
#endif

#ifndef LAW_MULTIPLY_ADD
#define LAW_MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#endif

#define LAW_WIDTH (LAW_INPUTS + LAW_STATES + 2)

LAW_INLINE law_real law_max(law_real a, law_real b) {
  return a > b ? a : b;
}

LAW_INLINE law_real law_min(law_real a, law_real b) {
  return a < b ? a : b;
}

LAW_INLINE law_real law_add_products(law_real sum, const law_real* a, const law_real* b, int size) {
  LAW_UNROLL
  for (int i = 0; i < size; ++i) sum = LAW_MULTIPLY_ADD(a[i], b[i], sum);
  return sum;
}

LAW_INLINE law_real law_dot(const law_real* a, const law_real* b, int size) {
  return law_add_products(a[0] * b[0], a + 1, b + 1, size - 1);
}

LAW_INLINE void law_copy(const law_real* from, int size, law_real* to) {
  LAW_UNROLL
  for (int i = 0; i < size; ++i) to[i] = from[i];
}

/* What a search is asked, and what it found. */
typedef struct {
  law_real point[LAW_MAX_INPUTS + LAW_MAX_STATES + 1]; /* The request, the level and the state. */
  law_real soft_weight;                                /* Of a soft row's excess. */
  law_real dual_weight;                                /* Of a negative multiplier. */
  law_real answer[LAW_MAX_INPUTS + 1];                 /* The input and the level. */
  const law_part* part; /* The answer's, unless it is the request. */
 int region;
 law_real miss; /* How far the point is outside the answer's region. */
  int only;      /* No other input reaches the answer's level. */
} law_query;

/* The list at the point's leaf. The planes hold the point's entries from `skip` on. */
LAW_INLINE const law_index* law_descend(const law_part* part, const law_real* point, int skip,
                                        int width) {
  const int size = width - 1 - skip;
  int node = 0;
  while (node < part->node_end) {
    const law_index* entry = part->nodes + node;
    const law_real* plane = part->planes + entry[0];
    node = (int)(law_add_products(plane[size], plane, point + skip, size) > 0 ? entry[2] : entry[1]);
  }
  return part->lists + (node - part->node_end);
}

/* The highest of a part's levels at a state, and at least 0. */
LAW_INLINE law_real law_highest(const law_part* part, const law_real* y, int states) {
  law_real top = 0;
  if (part->node_end == 0) {
    LAW_UNROLL
    for (int i = 0; i < part->level_count; ++i) {
      const law_real* level = part->levels + i * (states + 1);
      top = law_max(law_add_products(level[states], level, y, states), top);
    }
    return top;
  }
  const law_index* list = law_descend(part, y, 0, states + 1);
  for (int k = (int)list[0]; k > 0; --k) {
    const law_real* level = part->levels + (int)list[k] * (states + 1);
    top = law_max(law_add_products(level[states], level, y, states), top);
  }
  return top;
}

/* A row at the point, with z in place of the point's first `size` entries. */
LAW_INLINE law_real law_row_at(const law_real* row, const law_real* z, int size,
                               const law_real* point, int width) {
  return law_add_products(law_add_products(row[width - 1], row, z, size), row + size, point + size,
                          width - 1 - size);
}

/* Solves one region for z, and returns how far the point is outside it; or, once that is at least
   `bar`, any value that is. `size` is that of z: the inputs, and for a least level one more. */
LAW_INLINE law_real law_try_region(const law_part* part, int region, const law_query* query,
                                   int inputs, int size, int width, law_real bar, law_real* z) {
  const int is_floor = size > inputs;
  const law_index* members = part->members + part->starts[region];
  const law_real* matrix = part->matrices + region * (is_floor ? 1 : 2) * size * size;
  const law_real* duals = matrix + size * size;
  const law_real* point = query->point;
  const int active = is_floor ? size : (int)members[0];
  law_real sides[LAW_MAX_INPUTS + 1] = {0};
  law_real miss = 0;

  LAW_UNROLL
  for (int k = 0; k < size; ++k) {
    if (k < active) {
      const law_real* row = part->rows + members[3 + k] + size;
      sides[k] = -law_add_products(row[width - 1 - size], row, point + size, width - 1 - size);
    } else {
      sides[k] = law_dot(duals + k * size, point, size);
    }
  }
  LAW_UNROLL
  for (int k = 0; k < size; ++k) z[k] = law_dot(matrix + k * size, sides, size);

  if (!is_floor) {
    LAW_UNROLL
    for (int k = 0; k < size; ++k) sides[k] = z[k] - point[k];
    LAW_UNROLL
    for (int k = 0; k < size; ++k) {
      if (k < active) miss = law_max(miss, law_dot(duals + k * size, sides, size));
    }
    miss *= query->dual_weight;
  }
  const law_index* border = members + 3 + active;
  for (const law_index* end = border + members[1]; border != end && miss < bar; ++border) {
    const law_real excess = law_row_at(part->rows + *border, z, size, point, width);
    if (excess <= miss) continue;
    miss = law_max(miss, (int)*border < part->soft_end ? excess * query->soft_weight : excess);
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
  const law_real* matrix = part->matrices + region * (size > inputs ? 1 : 2) * size * size;
  law_real errors[LAW_MAX_INPUTS + 1] = {0};
  LAW_UNROLL
  for (int k = 0; k < size; ++k) {
    if (k >= (int)members[0]) continue;
    errors[k] = law_row_at(part->rows + members[3 + k], query->answer, size,
                           query->point, width);
  }
  LAW_UNROLL
  for (int k = 0; k < size; ++k) query->answer[k] -= law_dot(matrix + k * size, errors, size);
  query->only = (int)members[2];
}

/* Replaces the answer by that of the listed region which the point misses least, if that is less than `query->miss` and than `bar`. Rounding on a border thus leaves no gap. */
LAW_INLINE void law_search(const law_part* part, law_query* query, law_real bar, int inputs, int size, int width) {
  const law_index* list = law_descend(part, query->point, size > inputs ? size : 0, width);
  law_real least = law_min(query->miss, bar);
  for (int k = 1; k <= (int)list[0] && least > 0; ++k) {
    law_real z[LAW_MAX_INPUTS + 1] = {0};
    const law_real miss = law_try_region(part, (int)list[k], query, inputs, size, width, least, z);
    if (!(miss < least)) continue;
    query->miss = least = miss;
 query->part = part;
 query->region = (int)list[k];
    law_copy(z, size, query->answer);
  }
  
}

static void law_find_floor(const law_data* law, const law_part* part, law_query* query) {
  query->miss = (law_real)INFINITY;
 query->part = 0;
 law_search(part, query, query->miss, LAW_INPUTS, LAW_INPUTS + 1, LAW_WIDTH);
 law_refine(query, LAW_INPUTS, LAW_INPUTS + 1, LAW_WIDTH);
 (void)law;
}

static void law_find_nearest(const law_data* law, const law_part* part, law_query* query) {
  law_search(part, query, 16 * law->margin, LAW_INPUTS, LAW_INPUTS, LAW_WIDTH);
}
