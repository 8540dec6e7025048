/* One step of an explicit law: law_begin, then law_finish or law_without_state, then law_remember.
   The law only proposes an input. law_check checks it as it is returned, by tables that no file
   holds, and law_fall_back replaces one that fails. The includer defines LAW_ABS for law_real, and
   includes ellipsoid.h. */

enum { LAW_PASSED, LAW_MODIFIED, LAW_BEST_EFFORT, LAW_BAD_REQUEST, LAW_BAD_STATE, LAW_SOLVER_LIMIT };

typedef struct {
  law_query query;
  law_real drift[LAW_MAX_STATES];  /* A y. */
  law_real wanted[LAW_MAX_INPUTS]; /* The request in the user's units. */
  law_real input[LAW_MAX_INPUTS];  /* The answer, scaled. */
  law_real gauge;
  law_real stretch; /* The true state over y. */
  law_real h;
  law_real level; /* The next gauge that the answer is for. */
  int stage;      /* 1 where it is for the robust rows too. */
} law_work;

LAW_INLINE int law_is_finite(law_real value) {
  return LAW_ABS(value) < (law_real)INFINITY;
}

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

/* Moves a state that would overflow along its ray, and returns the factor between the two. */
static law_real law_bring_near(const law_data* law, const law_real* x, law_real* y) {
  const law_real far = law->far_state;
  law_real size = 0;
  for (int i = 0; i < law->measured; ++i) {
    y[i] = (x[i] / far - law->x_eq[i] / far) / far * law->x_gain[i];
    size = law_max(LAW_ABS(y[i]), size);
  }
  for (int i = 0; i < law->measured; ++i) y[i] = y[i] / size * far;
  return size * far;
}

/* Takes in the state and finds its gauge. Returns 0 when the state is not finite. */
LAW_INLINE int law_begin(const law_data* law, const law_real* memory, const law_real* x,
                         law_work* work) {
  law_real* y = work->query.point + LAW_INPUTS + 1;
  int near = 1;
  LAW_UNROLL
  for (int i = 0; i < LAW_STATES; ++i) {
    const law_real value = i < law->measured ? x[i] : memory[i - law->measured];
    y[i] = (value - law->x_eq[i]) * law->x_gain[i];
    near &= LAW_ABS(y[i]) <= law->far_state;
  }
  work->stretch = 1;
  if (!near) {
    for (int i = 0; i < law->measured; ++i) {
      if (!law_is_finite(x[i])) return 0;
    }
    work->stretch = law_bring_near(law, x, y);
  }
  LAW_UNROLL
  for (int i = 0; i < LAW_STATES; ++i) work->drift[i] = law_dot(law->A + i * LAW_STATES, y, LAW_STATES);
  work->gauge = law_highest(&law->gauge, y, LAW_STATES);
  work->h = 1 - work->gauge * work->stretch * law->inverse_shrink;
  return 1;
}

static void law_request_rest(const law_data* law, law_work* work) {
  for (int j = 0; j < LAW_INPUTS; ++j) {
    work->wanted[j] = law->u_eq[j];
    work->query.point[j] = 0;
  }
}

/* Replaces a request that is not finite. Of one that is too far to compute with, the large
   components shrink together and the others stay. Returns the least status that follows. */
static int law_take_strange_request(const law_data* law, law_work* work) {
  const law_real far = law->far_request;
  law_real* request = work->query.point;
  law_real size = 0;
  for (int j = 0; j < LAW_INPUTS; ++j) {
    if (!law_is_finite(work->wanted[j])) {
      law_request_rest(law, work);
      return LAW_BAD_REQUEST;
    }
    size = law_max(LAW_ABS(work->wanted[j] / far / far * law->u_gain[j]), size);
  }
  for (int j = 0; j < LAW_INPUTS; ++j) {
    if (LAW_ABS(request[j]) <= far / 256) continue;
    const law_real share = LAW_ABS(work->wanted[j] / far / far * law->u_gain[j]) / size;
    const law_real length = law_max(share * far, far / 256);
    request[j] = request[j] < 0 ? -length : length;
    work->wanted[j] = law->u_eq[j] + request[j] * law->u_scale[j];
  }
  return LAW_MODIFIED;
}

LAW_INLINE int law_take_request(const law_data* law, const law_real* u_des, law_work* work) {
  law_real size = 1;
  LAW_UNROLL
  for (int j = 0; j < LAW_INPUTS; ++j) {
    work->wanted[j] = u_des[j];
    work->query.point[j] = (u_des[j] - law->u_eq[j]) * law->u_gain[j];
    size += LAW_ABS(work->query.point[j]);
  }
  /* A wrong sign costs only optimality, so it counts for less than a broken row. */
  work->query.dual_weight = 1 / (32 * law_min(size, law->far_request));
  if (size <= law->far_request) return LAW_PASSED;
  for (int j = 0; j < LAW_INPUTS; ++j) {
    if (!(LAW_ABS(work->query.point[j]) <= law->far_request)) return law_take_strange_request(law, work);
  }
  return LAW_PASSED;
}

/* from + change, lowered where rounding would make the difference exceed `change`. */
static law_real law_reach(const law_data* law, law_real from, law_real change) {
  const law_real end = from + change;
  /* In float, a difference that only rounds to `change` may exceed it when taken in double. */
  const int beyond = sizeof(law_real) < sizeof(double) ? end - from >= change : end - from > change;
  if (!beyond || !law_is_finite(change)) return end;
  return law_max(end - law_max(LAW_ABS(end), change) * law->epsilon, from);
}

/* Writes the answer in the user's units, within the bounds exactly. Returns 0 for the request. */
LAW_INLINE int law_give_input(const law_data* law, const law_real* memory, const law_work* work,
                              law_real* u) {
  int changed = 0;
  LAW_UNROLL
  for (int j = 0; j < LAW_INPUTS; ++j) {
    const law_real v = work->input[j];
    law_real value = v == work->query.point[j] ? work->wanted[j] : law->u_eq[j] + v * law->u_scale[j];
    if (law->rate_limited) {
      const law_real last = memory[LAW_STATES - law->measured - LAW_INPUTS + j];
      value = law_min(value, law_reach(law, last, law->rate_upper[j]));
      value = law_max(value, -law_reach(law, -last, -law->rate_lower[j]));
    }
    value = law_max(law_min(value, law->upper[j]), law->lower[j]);
    changed |= value != work->wanted[j];
    u[j] = value == work->wanted[j] ? work->wanted[j] : value;
  }
  return changed;
}

/* Decides whether the robust rows can hold: 1 for yes and 0 for no. With -1 they hold only
   without their margin. */
static int law_choose_stage(const law_data* law, law_work* work) {
  const law_real level = 1 - law->margin;
  const law_real least = law_highest(&law->reach, work->query.point + LAW_INPUTS + 1, LAW_STATES);
  const law_real unsteered = law_highest(&law->unsteered[1], work->drift, LAW_STATES);
  return law_max(least, unsteered) > level + law->zone ? 0 : least > level - law->tolerance ? -1 : 1;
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

LAW_INLINE void law_remember(const law_data* law, const law_real* u, law_real* memory) {
  const int kept = LAW_STATES - law->measured - LAW_INPUTS;
  if (kept < 0) return;
  for (int i = 0; i < kept; ++i) memory[i] = memory[i + LAW_INPUTS];
  law_copy(u, LAW_INPUTS, memory + kept);
}
