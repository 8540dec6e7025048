/* An explicit law only proposes an input. law_check checks it as it is returned, by tables that no
   file holds, and law_fall_back replaces one that fails. Follows ellipsoid.h and law_work.h. */

LAW_INLINE void law_next_state(const law_data* law, const law_work* work, const law_real* v,
                               law_real* next) {
  LAW_UNROLL
  for (int i = 0; i < LAW_STATES; ++i) {
    next[i] = law_add_products(work->drift[i], law->B + i * LAW_INPUTS, v, LAW_INPUTS);
  }
}

/* By how much v takes a facet above the level or, in stage 1, a disturbance could take it beyond
   the margin. Far from the set it is a share of the gauge. */
static law_real law_soft_excess(const law_data* law, const law_work* work, const law_real* v,
                                law_real level, int stage) {
  law_real next[LAW_MAX_STATES] = {0};
  law_next_state(law, work, v, next);
  law_real excess = law_highest(&law->steered[0], next, LAW_STATES) - level;
  if (law->robust && stage == 1) {
    excess = law_max(law_highest(&law->steered[1], next, LAW_STATES) - (1 - law->margin), excess);
  }
  return excess * work->query.soft_weight;
}

/* The first row of a table of limits that v breaks once `doubt` is added, or null. */
LAW_INLINE const law_real* law_broken_row(const law_data* law, const law_work* work, const law_real* rows, int count,
                                          const law_real* v, law_real doubt, law_real* excess) {
  const law_real* last = work->query.point + LAW_STATES + 1;
  const int width = law->rate_limited ? 2 * LAW_INPUTS + 1 : LAW_INPUTS + 1;
  LAW_UNROLL
  for (int i = 0; i < count; ++i) {
    const law_real* row = rows + i * width;
    law_real use = law_add_products(doubt, row, v, LAW_INPUTS);
    if (law->rate_limited) use = law_add_products(use, row + LAW_INPUTS, last, LAW_INPUTS);
    if (use <= row[width - 1]) continue;
    *excess = use - row[width - 1];
    return row;
  }
  return 0;
}

/* By how much v breaks one of the input and rate limits, or 0 when all hold to the tolerance. */
static law_real law_limit_excess(const law_data* law, const law_work* work, const law_real* v) {
  law_real excess = 0;
  return law_broken_row(law, work, law->limits, law->limit_count, v, 0, &excess) ? excess + 2 * law->tolerance : 0;
}

/* Moves the input into the limits, towards one that is inside them. Returns by how much. */
static law_real law_draw_in(const law_data* law, law_work* work) {
  const law_real* last = work->query.point + LAW_STATES + 1;
  const law_real excess = law_limit_excess(law, work, work->input);
  if (excess <= law->tolerance) return 0;
  law_real rest[LAW_MAX_INPUTS] = {0};
  if (law->rate_limited) law_copy(last, LAW_INPUTS, rest);
  for (law_real share = excess;; share *= 4) {
    if (!(share < 1)) {
      law_copy(rest, LAW_INPUTS, work->input);
      return 1;
    }
    for (int j = 0; j < LAW_INPUTS; ++j) work->input[j] += share * (rest[j] - work->input[j]);
    if (law_limit_excess(law, work, work->input) <= law->tolerance) return share;
  }
}

/* The highest facet at the next state, with the disturbance's push, by a plain pass over all of
   them. `steered` gets the highest that the input can move, and `facet`, unless null, the row. */
LAW_INLINE law_real law_level(const law_data* law, const law_work* work, const law_real* v,
                              law_real* steered, const law_real** facet) {
  law_real next[LAW_MAX_STATES] = {0};
  law_real top = -(law_real)INFINITY;
  law_next_state(law, work, v, next);
  LAW_UNROLL
  for (int k = 0; k < 2; ++k) {
    const law_part* part = k == 0 ? &law->steered[law->robust] : &law->unsteered[law->robust];
    LAW_UNROLL
    for (int i = 0; i < part->level_count; ++i) {
      const law_real* row = part->levels + i * (LAW_STATES + 1);
      const law_real value = law->robust ? law_add_products(row[LAW_STATES], row, next, LAW_STATES)
                                         : law_dot(row, next, LAW_STATES);
      if (facet && value > top) *facet = row;
      top = law_max(top, value);
    }
    if (k == 0) *steered = top;
  }
  return top;
}

/* By more than the rounding of the gauge. */
LAW_INLINE int law_is_outside(const law_data* law, const law_work* work) {
  return work->gauge > 1 + law->margin / 2;
}

enum { LAW_UNSAFE, LAW_SAFE, LAW_AS_SOLVED };

/* The check of an input as it is returned, which becomes the answer. It is LAW_AS_SOLVED if it also
   meets the level that it was found for. Outside the set, only its limits can be
   asked of a safe input. */
static int law_check(const law_data* law, law_work* work, const law_real* u) {
  law_real beyond = 0;
  law_real doubt = 0;
  LAW_UNROLL
  for (int j = 0; j < LAW_INPUTS; ++j) {
    const law_real v = (u[j] - law->u_eq[j]) * law->u_gain[j];
    const law_real excess = law->bounded ? 0 : law_max(0, LAW_ABS(v) - law->extent[j]);
    const law_real rounding = 4 * law->epsilon * (LAW_ABS(v) + LAW_ABS(law->u_eq[j] * law->u_gain[j]));
    /* An answer that had to be clamped was not its region's. */
    if (LAW_ABS(v - work->input[j]) > 32 * law->margin + rounding) work->query.miss = 1;
    work->input[j] = v;
    beyond += excess * law->rounding;
    doubt += excess * law->rounding * law->gain[j];
  }
  law_real excess = 0;
  if (!law_is_finite(beyond) || law_broken_row(law, work, law->checks, law->check_count,
                                               work->input, beyond * law->limit_gain, &excess)) {
    return LAW_UNSAFE;
  }
  law_real steered = 0;
  const law_real level = law_level(law, work, work->input, &steered, 0);
  if (!law_is_outside(law, work) && !(level + doubt <= law->safe_level)) return LAW_UNSAFE;
  excess = law->robust ? law_soft_excess(law, work, work->input, work->level, 0)
                       : (steered - work->level) * work->query.soft_weight;
  return excess <= law->margin / 2 ? LAW_AS_SOLVED : LAW_SAFE;
}

/* Writes the input with the most slack, or one whose level is `enough`, and returns its level. */
static law_real law_find_safe(const law_data* law, const law_work* work, law_real enough, law_real* best) {
  law_real numbers[ELLIPSOID_NUMBERS(LAW_MAX_INPUTS)] = {0};
  law_real normal[LAW_MAX_INPUTS] = {0};
  for (int j = 0; j < LAW_INPUTS; ++j) {
    normal[j] = -law->extent[j];
    best[j] = law->rate_limited ? work->query.point[LAW_STATES + 1 + j] : 0;
  }
  ellipsoid_start(LAW_INPUTS, normal, law->extent, numbers);
  law_real steered = 0;
  law_real least = law_level(law, work, best, &steered, 0);
  for (int k = 0; k < law->search_bound && least > enough; ++k) {
    law_real depth = 0;
    const law_real* row = law_broken_row(law, work, law->limits, law->limit_count, numbers, 0, &depth);
    if (row) {
      law_copy(row, LAW_INPUTS, normal);
    } else {
      const law_real level = law_level(law, work, numbers, &steered, &row);
      if (!row) break;
      if (level < least) law_copy(numbers, LAW_INPUTS, best);
      least = law_min(level, least);
      depth = level - least + law->search_tolerance;
      for (int j = 0; j < LAW_INPUTS; ++j) {
        normal[j] = 0;
        for (int i = 0; i < LAW_STATES; ++i) normal[j] += row[i] * law->B[i * LAW_INPUTS + j];
      }
    }
    if (!ellipsoid_cut(LAW_INPUTS, normal, depth, numbers)) break;
  }
  return least;
}

/* Replaces an input that failed its check: from a safe one towards it, as far as the chord of the
   level allows, or else not at all. Makes h negative unless the new input passes. */
static void law_fall_back(const law_data* law, const law_real* memory, law_work* work, law_real wanted, law_real* u) {
  law_real safe[LAW_MAX_INPUTS] = {0};
  const law_real least = law_find_safe(law, work, law_min(wanted, 1 - law->margin), safe);
  for (int j = 0; j < LAW_INPUTS; ++j) {
    work->input[j] = law_max(law_min(work->input[j], law->extent[j]), -law->extent[j]);
  }
  law_draw_in(law, work);
  const law_real room = law_max(wanted - least, 0);
  law_real steered = 0;
  const law_real rise = law_level(law, work, work->input, &steered, 0) - least;
  const law_real share = rise > room ? room / rise : 1;
  for (int j = 0; j < LAW_INPUTS; ++j) work->input[j] = safe[j] + share * (work->input[j] - safe[j]);
  for (int attempt = 0; attempt < 2; ++attempt) {
    law_give_input(law, memory, work, u);
    if (law_check(law, work, u) != LAW_UNSAFE) return;
    law_copy(safe, LAW_INPUTS, work->input);
  }
  work->h = law_min(work->h, -law->margin);
}
