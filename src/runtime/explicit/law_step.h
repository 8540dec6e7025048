/* One step of an explicit law: law_begin, then law_finish or law_without_state, then
   frame_remember. */
#pragma once

#include "runtime/explicit/law_check.h"

/* Decides whether the robust rows can hold: 1 for yes and 0 for no. With -1 they hold only
   without their margin. */
static int law_choose_stage(const law_data* law, law_work* work) {
  const scalar level = 1 - law->margin;
  const scalar least =
      law_highest(&law->disturbed_floor, work->query.point + LAW_INPUTS + 1, LAW_STATES);
  const scalar input_independent = law_highest(&law->input_independent[1], work->drift, LAW_STATES);
  return scalar_max(least, input_independent) > level + law->conflict_tolerance ? 0
         : least > level - law->tolerance                                       ? -1
                                                                                : 1;
}

/* The input failed its check. Draws it into the limits, and then towards the input of the least
   level until the facets hold. Returns whether that was no more than repairing a rounding error. */
static int law_repair(const law_data* law, law_work* work) {
  law_query* query = &work->query;
  const scalar level = work->level;
  const int stage = work->stage;
  const scalar small = 32 * law->margin;
  int repaired = query->miss <= law->margin / 4;
  repaired &= law_draw_in(law, work) <= small;
  const scalar excess = law_soft_excess(law, work, work->input, level, stage);
  if (excess <= law->margin / 4) return repaired;
  law_find_floor(law, &law->floor[stage], query);
  const scalar least = law_soft_excess(law, work, query->answer, level, stage);
  const scalar share = least < 0 ? excess / (excess - least) : 1;
  for (int j = 0; j < LAW_INPUTS; ++j) {
    const scalar move = share * (query->answer[j] - work->input[j]);
    work->input[j] += move;
    repaired &= scalar_abs(move) <= small;
  }
  repaired &= law_draw_in(law, work) <= small;
  return repaired && law_soft_excess(law, work, work->input, level, stage) <= law->margin / 4;
}

/* The nearest input is that for the limits alone, or that for the facets alone, or else rows of
   both kinds are active. The regions of the first two would reach into every cell of one tree.
   `limits` is by how much the request breaks those. */
LAW_INLINE void law_project(const law_data* law, law_work* work, scalar limits, scalar level,
                            int stage) {
  law_query* query = &work->query;
  query->point[LAW_INPUTS] = level;
  scalar_copy(query->point, LAW_INPUTS, query->answer);
  query->miss = limits;
  query->part = 0;
  if (limits > law->tolerance) law_find_nearest(law, &law->within, query);
  const scalar soft = law_soft_excess(law, work, query->answer, level, stage);
  if (soft > law->tolerance) {
    const scalar first = query->miss = scalar_max(soft, query->miss);
    law_find_nearest(law, &law->soft[stage], query);
    if (query->miss < first) {
      query->miss = scalar_max(law_limit_excess(law, work, query->answer), query->miss);
    }
    if (query->miss > law->tolerance) law_find_nearest(law, &law->mixed[stage], query);
  }
  law_refine(query, LAW_INPUTS, LAW_INPUTS, LAW_WIDTH);
}

/* The robust rows leave no choice but the input of their least level. Returns as law_intervene. */
static scalar law_take_disturbed_floor(const law_data* law, law_work* work, scalar least_result) {
  law_find_floor(law, &law->disturbed_floor, &work->query);
  scalar_copy(work->query.answer, LAW_INPUTS, work->input);
  work->query.miss = 0;
  work->level = (scalar)INFINITY;
  if (!(law_draw_in(law, work) <= law->conflict_tolerance)) return (scalar)NAN;
  scalar next[LAW_MAX_STATES] = {0};
  law_next_state(law, work, work->input, next);
  if (law_highest(&law->input_dependent[1], next, LAW_STATES) > 1 + law->conflict_tolerance)
    return (scalar)NAN;
  return scalar_max(law_highest(&law->input_dependent[0], next, LAW_STATES), least_result);
}

/* The request breaks a row. Returns the next gauge that could be reached, at least `wanted`, or
   NaN when the law has no answer. */
LAW_INLINE scalar law_intervene(const law_data* law, law_work* work, scalar wanted, scalar limits,
                                scalar input_independent) {
  law_query* query = &work->query;
  const int stage = law->robust ? law_choose_stage(law, work) : 0;
  if (stage < 0) return law_take_disturbed_floor(law, work, scalar_max(input_independent, wanted));

  scalar floor = law_highest(&law->floor[stage], query->point + LAW_INPUTS + 1, LAW_STATES);
  if (floor <= law->least_floor) floor = 0;
  const scalar reached = scalar_max(scalar_max(floor, input_independent), wanted);
  /* A facet that the input cannot move takes the others with it only in a real conflict. */
  const scalar level =
      reached > wanted + law->conflict_tolerance ? reached : scalar_max(floor, wanted);
  if (level <= floor) law_find_floor(law, &law->floor[stage], query);
  if (!query->only) law_project(law, work, limits, level, stage);
  scalar_copy(query->answer, LAW_INPUTS, work->input);
  work->level = level;
  work->stage = stage;
  return reached;
}

/* Repairs the input, and falls back where that is not safe. Returns whether it only repaired
   rounding. */
static int law_recover(const law_data* law, const scalar* memory, law_work* work, scalar wanted,
                       scalar* u) {
  const int repaired = law_repair(law, work);
  law_give_input(law, memory, work, u);
  const int verdict = law_check(law, work, u);
  if (verdict == LAW_UNSAFE) law_fall_back(law, memory, work, wanted, u);
  return repaired && verdict == LAW_AS_SOLVED;
}

/* `fall` is s alpha(h) at the gauge that law_begin found. Returns the status. */
LAW_INLINE int law_finish(const law_data* law, const scalar* memory, const scalar* u_des,
                          int valid_s, scalar fall, law_work* work, scalar* u) {
  const int request = law_take_request(law, u_des, work);
  const scalar allowed = frame_allowed_gauge(work->gauge, law->shrink, fall);
  const scalar wanted = frame_target_gauge(allowed, law->shrink, law->margin,
                                           frame_is_outside(work->gauge, law->margin));
  work->query.soft_weight = 1 / scalar_max(work->gauge, (scalar)1);
  work->query.only = 0;
  work->query.miss = 0;
  work->level = wanted;
  work->stage = law->robust;

  scalar_copy(work->query.point, LAW_INPUTS, work->input);
  scalar_copy(work->query.point, LAW_INPUTS, work->query.answer);
  const scalar limits = law_limit_excess(law, work, work->input);
  const scalar input_independent = law_highest(&law->input_independent[0], work->drift, LAW_STATES);
  const int safe = limits <= law->tolerance && input_independent <= wanted &&
                   (!law->robust || law_highest(&law->input_independent[1], work->drift,
                                                LAW_STATES) <= 1 - law->margin) &&
                   law_soft_excess(law, work, work->input, wanted, law->robust) <= law->tolerance;
  const scalar reached =
      safe ? wanted : law_intervene(law, work, wanted, limits, input_independent);

  int changed = law_give_input(law, memory, work, u);
  if (law_check(law, work, u) != LAW_AS_SOLVED || !(work->query.miss <= law->margin / 4)) {
    if (!law_recover(law, memory, work, wanted, u)) return frame_solver_limit;
    changed = 1;
  }
  const int met = reached <= allowed + law->margin / 2;
  return frame_status(met || reached > 0, met, valid_s, request, changed);
}

/* The input nearest to the equilibrium's within the input and rate limits. */
static int law_without_state(const law_data* law, const scalar* memory, law_work* work, scalar* u) {
  law_query* query = &work->query;
  frame_request_equilibrium(&law->plant, work->wanted, query->point);
  work->h = (scalar)NAN;
  for (int i = 0; i <= law->plant.measured; ++i) query->point[LAW_INPUTS + i] = 0;
  scalar_copy(query->point, LAW_INPUTS, query->answer);
  query->soft_weight = query->dual_weight = 1;
  query->miss = law_limit_excess(law, work, query->point);
  query->part = 0;
  law_find_nearest(law, &law->within, query);
  law_refine(query, LAW_INPUTS, LAW_INPUTS, LAW_WIDTH);
  scalar_copy(query->answer, LAW_INPUTS, work->input);
  law_draw_in(law, work);
  law_give_input(law, memory, work, u);
  return frame_bad_state;
}
