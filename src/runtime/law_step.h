/* One step of an explicit law: law_begin, then law_finish or law_without_state, then law_remember.
   Follows law_check.h. */

/* Decides whether the robust rows can hold: 1 for yes and 0 for no. With -1 they hold only
   without their margin. */
static int law_choose_stage(const law_data* law, law_work* work) {
  const law_real level = 1 - law->margin;
  const law_real least = law_highest(&law->reach, work->query.point + LAW_INPUTS + 1, LAW_STATES);
  const law_real unsteered = law_highest(&law->unsteered[1], work->drift, LAW_STATES);
  return law_max(least, unsteered) > level + law->zone ? 0 : least > level - law->tolerance ? -1 : 1;
}

/* The input failed its check. Draws it into the limits, and then towards the input of the least
   level until the facets hold. Returns whether that was no more than mending a rounding error. */
static int law_mend(const law_data* law, law_work* work) {
  law_query* query = &work->query;
  const law_real level = work->level;
  const int stage = work->stage;
  const law_real small = 32 * law->margin;
  int mended = query->miss <= law->margin / 4;
  mended &= law_draw_in(law, work) <= small;
  const law_real excess = law_soft_excess(law, work, work->input, level, stage);
  if (excess <= law->margin / 4) return mended;
  law_find_floor(law, &law->floor[stage], query);
  const law_real least = law_soft_excess(law, work, query->answer, level, stage);
  const law_real share = least < 0 ? excess / (excess - least) : 1;
  for (int j = 0; j < LAW_INPUTS; ++j) {
    const law_real move = share * (query->answer[j] - work->input[j]);
    work->input[j] += move;
    mended &= LAW_ABS(move) <= small;
  }
  mended &= law_draw_in(law, work) <= small;
  return mended && law_soft_excess(law, work, work->input, level, stage) <= law->margin / 4;
}

/* The nearest input is that for the limits alone, or that for the facets alone, or else rows of
   both kinds are active. The regions of the first two would reach into every cell of one tree.
   `limits` is by how much the request breaks those. */
LAW_INLINE void law_project(const law_data* law, law_work* work, law_real limits, law_real level,
                           int stage) {
  law_query* query = &work->query;
  query->point[LAW_INPUTS] = level;
  law_copy(query->point, LAW_INPUTS, query->answer);
  query->miss = limits;
  query->part = 0;
  if (limits > law->tolerance) law_find_nearest(law, &law->within, query);
  const law_real soft = law_soft_excess(law, work, query->answer, level, stage);
  if (soft > law->tolerance) {
    const law_real first = query->miss = law_max(soft, query->miss);
    law_find_nearest(law, &law->soft[stage], query);
    if (query->miss < first) {
      query->miss = law_max(law_limit_excess(law, work, query->answer), query->miss);
    }
    if (query->miss > law->tolerance) law_find_nearest(law, &law->mixed[stage], query);
  }
  law_refine(query, LAW_INPUTS, LAW_INPUTS, LAW_WIDTH);
}

/* The robust rows leave no choice but the input of their least level. Returns as law_intervene. */
static law_real law_hold_on(const law_data* law, law_work* work, law_real least_result) {
  law_find_floor(law, &law->reach, &work->query);
  law_copy(work->query.answer, LAW_INPUTS, work->input);
  work->query.miss = 0;
  work->level = (law_real)INFINITY;
  if (!(law_draw_in(law, work) <= law->zone)) return (law_real)NAN;
  law_real next[LAW_MAX_STATES] = {0};
  law_next_state(law, work, work->input, next);
  if (law_highest(&law->steered[1], next, LAW_STATES) > 1 + law->zone) return (law_real)NAN;
  return law_max(law_highest(&law->steered[0], next, LAW_STATES), least_result);
}

/* The request breaks a row. Returns the next gauge that could be reached, at least `wanted`, or
   NaN when the law has no answer. */
LAW_INLINE law_real law_intervene(const law_data* law, law_work* work, law_real wanted,
                                  law_real limits, law_real unsteered) {
  law_query* query = &work->query;
  const int stage = law->robust ? law_choose_stage(law, work) : 0;
  if (stage < 0) return law_hold_on(law, work, law_max(unsteered, wanted));

  law_real floor = law_highest(&law->floor[stage], query->point + LAW_INPUTS + 1, LAW_STATES);
  if (floor <= law->least_floor) floor = 0;
  const law_real reached = law_max(law_max(floor, unsteered), wanted);
  /* A facet that the input cannot move takes the others with it only in a real conflict. */
  const law_real level = reached > wanted + law->zone ? reached : law_max(floor, wanted);
  if (level <= floor) law_find_floor(law, &law->floor[stage], query);
  if (!query->only) law_project(law, work, limits, level, stage);
  law_copy(query->answer, LAW_INPUTS, work->input);
  work->level = level;
  work->stage = stage;
  return reached;
}

/* Mends the input, and falls back where that is not safe. Returns whether it only mended rounding. */
static int law_recover(const law_data* law, const law_real* memory, law_work* work, law_real wanted,
                       law_real* u) {
  const int mended = law_mend(law, work);
  law_give_input(law, memory, work, u);
  const int verdict = law_check(law, work, u);
  if (verdict == LAW_UNSAFE) law_fall_back(law, memory, work, wanted, u);
  return mended && verdict == LAW_AS_SOLVED;
}

/* `fall` is s alpha(h) at the gauge that law_begin found. Returns the status. */
LAW_INLINE int law_finish(const law_data* law, const law_real* memory, const law_real* u_des,
                          int good_s, law_real fall, law_work* work, law_real* u) {
  const int request = law_take_request(law, u_des, work);
  const law_real stepped = work->gauge + law->shrink * fall;
  const law_real allowed =
      work->gauge <= law->shrink ? law_min(stepped, law->shrink) : law_max(stepped, law->shrink);
  const law_real aim =
      law_min(allowed, law->shrink - law->margin + 2 * law_max(allowed - law->shrink, 0));
  const law_real wanted = law_is_outside(law, work) ? aim : law_min(aim, 1 - law->margin);
  work->query.soft_weight = 1 / law_max(work->gauge, 1);
  work->query.only = 0;
  work->query.miss = 0;
  work->level = wanted;
  work->stage = law->robust;

  law_copy(work->query.point, LAW_INPUTS, work->input);
  law_copy(work->query.point, LAW_INPUTS, work->query.answer);
  const law_real limits = law_limit_excess(law, work, work->input);
  const law_real unsteered = law_highest(&law->unsteered[0], work->drift, LAW_STATES);
  const int safe =
      limits <= law->tolerance && unsteered <= wanted &&
      (!law->robust || law_highest(&law->unsteered[1], work->drift, LAW_STATES) <= 1 - law->margin) &&
      law_soft_excess(law, work, work->input, wanted, law->robust) <= law->tolerance;
  const law_real reached = safe ? wanted : law_intervene(law, work, wanted, limits, unsteered);

  int changed = law_give_input(law, memory, work, u);
  if (law_check(law, work, u) != LAW_AS_SOLVED || !(work->query.miss <= law->margin / 4)) {
    if (!law_recover(law, memory, work, wanted, u)) return LAW_SOLVER_LIMIT;
    changed = 1;
  }
  if (!(reached <= allowed + law->margin / 2)) return reached > 0 ? LAW_BEST_EFFORT : LAW_SOLVER_LIMIT;
  if (!good_s || request == LAW_BAD_REQUEST) return LAW_BAD_REQUEST;
  return changed || request == LAW_MODIFIED ? LAW_MODIFIED : LAW_PASSED;
}

/* The input nearest to the equilibrium's within the input and rate limits. */
static int law_without_state(const law_data* law, const law_real* memory, law_work* work,
                             law_real* u) {
  law_query* query = &work->query;
  law_request_rest(law, work);
  work->h = (law_real)NAN;
  for (int i = 0; i <= law->measured; ++i) query->point[LAW_INPUTS + i] = 0;
  law_copy(query->point, LAW_INPUTS, query->answer);
  query->soft_weight = query->dual_weight = 1;
  query->miss = law_limit_excess(law, work, query->point);
  query->part = 0;
  law_find_nearest(law, &law->within, query);
  law_refine(query, LAW_INPUTS, LAW_INPUTS, LAW_WIDTH);
  law_copy(query->answer, LAW_INPUTS, work->input);
  law_draw_in(law, work);
  law_give_input(law, memory, work, u);
  return LAW_BAD_STATE;
}
