/* An explicit law only proposes an input. law_check checks it as it is returned, by tables that no
   file holds, and law_fall_back replaces one that fails. */
#pragma once

#include "runtime/common/ellipsoid.h"
#include "runtime/explicit/law_work.h"

LAW_INLINE void law_next_state(const law_data* law, const law_work* work, const scalar* v,
                               scalar* next) {
  SETCBF_C_UNROLL
  for (int i = 0; i < LAW_STATES; ++i) {
    next[i] = law_add_products(work->drift[i], law->B + i * LAW_INPUTS, v, LAW_INPUTS);
  }
}

/* By how much v takes a facet above the level or, in stage 1, a disturbance could take it beyond
   the margin. Far from the set it is a share of the gauge. */
static scalar law_soft_excess(const law_data* law, const law_work* work, const scalar* v,
                              scalar level, int stage) {
  scalar next[LAW_MAX_STATES] = {0};
  law_next_state(law, work, v, next);
  scalar excess = law_highest(&law->input_dependent[0], next, LAW_STATES) - level;
  if (law->robust && stage == 1) {
    excess = scalar_max(law_highest(&law->input_dependent[1], next, LAW_STATES) - (1 - law->margin),
                        excess);
  }
  return excess * work->query.soft_weight;
}

/* The first row of a table of limits that v breaks once `rounding_bound` is added, or null. */
LAW_INLINE const scalar* law_broken_row(const law_data* law, const law_work* work,
                                        const scalar* rows, int count, const scalar* v,
                                        scalar rounding_bound, scalar* excess) {
  const scalar* last = work->query.point + LAW_STATES + 1;
  const int width = law->plant.rate_limited ? 2 * LAW_INPUTS + 1 : LAW_INPUTS + 1;
  SETCBF_C_UNROLL
  for (int i = 0; i < count; ++i) {
    const scalar* row = rows + i * width;
    scalar use = law_add_products(rounding_bound, row, v, LAW_INPUTS);
    if (law->plant.rate_limited) use = law_add_products(use, row + LAW_INPUTS, last, LAW_INPUTS);
    if (use <= row[width - 1]) continue;
    *excess = use - row[width - 1];
    return row;
  }
  return 0;
}

/* By how much v breaks one of the input and rate limits, or 0 when all hold to the tolerance. */
static scalar law_limit_excess(const law_data* law, const law_work* work, const scalar* v) {
  scalar excess = 0;
  return law_broken_row(law, work, law->limits, law->limit_count, v, 0, &excess)
             ? excess + 2 * law->tolerance
             : 0;
}

/* Moves the input into the limits, towards one that is inside them. Returns by how much. */
static scalar law_draw_in(const law_data* law, law_work* work) {
  const scalar* last = work->query.point + LAW_STATES + 1;
  const scalar excess = law_limit_excess(law, work, work->input);
  if (excess <= law->tolerance) return 0;
  scalar rest[LAW_MAX_INPUTS] = {0};
  if (law->plant.rate_limited) scalar_copy(last, LAW_INPUTS, rest);
  for (scalar share = excess;; share *= 4) {
    if (!(share < 1)) {
      scalar_copy(rest, LAW_INPUTS, work->input);
      return 1;
    }
    for (int j = 0; j < LAW_INPUTS; ++j) work->input[j] += share * (rest[j] - work->input[j]);
    if (law_limit_excess(law, work, work->input) <= law->tolerance) return share;
  }
}

/* The highest facet at the next state, with the support of the disturbance, by a plain pass over
   all of them. `input_dependent` gets the highest that the input can move, and `facet`, unless
   null, the row. */
LAW_INLINE scalar law_level(const law_data* law, const law_work* work, const scalar* v,
                            scalar* input_dependent, const scalar** facet) {
  scalar next[LAW_MAX_STATES] = {0};
  scalar top = -(scalar)INFINITY;
  law_next_state(law, work, v, next);
  SETCBF_C_UNROLL
  for (int k = 0; k < 2; ++k) {
    const law_part* part =
        k == 0 ? &law->input_dependent[law->robust] : &law->input_independent[law->robust];
    SETCBF_C_UNROLL
    for (int i = 0; i < part->level_count; ++i) {
      const scalar* row = part->levels + i * (LAW_STATES + 1);
      const scalar value = law->robust ? law_add_products(row[LAW_STATES], row, next, LAW_STATES)
                                       : law_dot(row, next, LAW_STATES);
      if (facet && value > top) *facet = row;
      top = scalar_max(top, value);
    }
    if (k == 0) *input_dependent = top;
  }
  return top;
}

enum { LAW_UNSAFE, LAW_SAFE, LAW_AS_SOLVED };

/* The check of an input as it is returned, which becomes the answer. It is LAW_AS_SOLVED if it also
   meets the level that it was found for. Outside the set, only its limits can be
   asked of a safe input. */
static int law_check(const law_data* law, law_work* work, const scalar* u) {
  scalar beyond = 0;
  scalar rounding_bound = 0;
  SETCBF_C_UNROLL
  for (int j = 0; j < LAW_INPUTS; ++j) {
    const scalar v = (u[j] - law->plant.u_eq[j]) * law->plant.u_gain[j];
    const scalar excess = law->bounded ? 0 : scalar_max((scalar)0, scalar_abs(v) - law->extent[j]);
    const scalar rounding = 4 * SETCBF_EPSILON(scalar) *
                            (scalar_abs(v) + scalar_abs(law->plant.u_eq[j] * law->plant.u_gain[j]));
    /* An answer that had to be clamped was not its region's. */
    if (scalar_abs(v - work->input[j]) > 32 * law->margin + rounding) work->query.miss = 1;
    work->input[j] = v;
    beyond += excess * law->rounding;
    rounding_bound += excess * law->rounding * law->gain[j];
  }
  scalar excess = 0;
  if (!scalar_is_finite(beyond) || law_broken_row(law, work, law->checks, law->check_count,
                                                  work->input, beyond * law->limit_gain, &excess)) {
    return LAW_UNSAFE;
  }
  scalar input_dependent = 0;
  const scalar level = law_level(law, work, work->input, &input_dependent, 0);
  if (!frame_is_outside(work->gauge, law->margin) && !(level + rounding_bound <= law->safe_level))
    return LAW_UNSAFE;
  excess = law->robust ? law_soft_excess(law, work, work->input, work->level, 0)
                       : (input_dependent - work->level) * work->query.soft_weight;
  return excess <= law->margin / 2 ? LAW_AS_SOLVED : LAW_SAFE;
}

/* Writes the input with the most slack, or one whose level is `enough`, and returns its level. */
static scalar law_find_safe(const law_data* law, const law_work* work, scalar enough,
                            scalar* best) {
  scalar numbers[ELLIPSOID_NUMBERS(LAW_MAX_INPUTS)] = {0};
  scalar normal[LAW_MAX_INPUTS] = {0};
  for (int j = 0; j < LAW_INPUTS; ++j) {
    normal[j] = -law->extent[j];
    best[j] = law->plant.rate_limited ? work->query.point[LAW_STATES + 1 + j] : 0;
  }
  ellipsoid_start(LAW_INPUTS, normal, law->extent, numbers);
  scalar input_dependent = 0;
  scalar least = law_level(law, work, best, &input_dependent, 0);
  for (int k = 0; k < law->search_bound && least > enough; ++k) {
    scalar depth = 0;
    const scalar* row =
        law_broken_row(law, work, law->limits, law->limit_count, numbers, 0, &depth);
    if (row) {
      scalar_copy(row, LAW_INPUTS, normal);
    } else {
      const scalar level = law_level(law, work, numbers, &input_dependent, &row);
      if (!row) break;
      if (level < least) scalar_copy(numbers, LAW_INPUTS, best);
      least = scalar_min(level, least);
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
static void law_fall_back(const law_data* law, const scalar* memory, law_work* work, scalar wanted,
                          scalar* u) {
  scalar safe[LAW_MAX_INPUTS] = {0};
  const scalar least = law_find_safe(law, work, scalar_min(wanted, 1 - law->margin), safe);
  for (int j = 0; j < LAW_INPUTS; ++j) {
    work->input[j] = scalar_max(scalar_min(work->input[j], law->extent[j]), -law->extent[j]);
  }
  law_draw_in(law, work);
  const scalar room = scalar_max(wanted - least, (scalar)0);
  scalar input_dependent = 0;
  const scalar rise = law_level(law, work, work->input, &input_dependent, 0) - least;
  const scalar share = rise > room ? room / rise : 1;
  for (int j = 0; j < LAW_INPUTS; ++j)
    work->input[j] = safe[j] + share * (work->input[j] - safe[j]);
  for (int attempt = 0; attempt < 2; ++attempt) {
    law_give_input(law, memory, work, u);
    if (law_check(law, work, u) != LAW_UNSAFE) return;
    scalar_copy(safe, LAW_INPUTS, work->input);
  }
  work->h = scalar_min(work->h, -law->margin);
}
