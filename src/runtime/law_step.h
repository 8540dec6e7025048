/* One step of an explicit law: law_begin, then law_finish or law_without_state, then law_remember.
   No input is returned as safe before it has been checked against every row. The includer defines
   LAW_ABS for law_real. */

enum { LAW_PASSED, LAW_MODIFIED, LAW_BEST_EFFORT, LAW_BAD_REQUEST, LAW_BAD_STATE, LAW_SOLVER_LIMIT };

typedef struct {
  law_query query;
  law_real drift[LAW_MAX_STATES];  /* A y. */
  law_real wanted[LAW_MAX_INPUTS]; /* The request in the user's units. */
  law_real input[LAW_MAX_INPUTS];  /* The answer, scaled. */
  law_real gauge;
  law_real stretch; /* The true state over y. */
} law_work;

/* The highest of some facets at a state: as it is, and under the worst disturbance. */
typedef struct {
  law_real nominal;
  law_real disturbed;
} law_heights;

LAW_INLINE int law_is_finite(law_real value) {
  return LAW_ABS(value) < (law_real)INFINITY;
}

LAW_INLINE law_heights law_highest(const law_data* law, const law_real* y, int first, int last,
                                   int robust) {
  law_heights top = {0, 0};
  LAW_UNROLL
  for (int i = first; i < last; ++i) {
    const law_real height = law_dot(law->facets + i * LAW_STATES, y, LAW_STATES);
    top.nominal = law_max(height, top.nominal);
    if (robust) top.disturbed = law_max(height + law->push[i], top.disturbed);
  }
  return top;
}

LAW_INLINE void law_next_state(const law_data* law, const law_work* work, const law_real* v,
                               law_real* next) {
  LAW_UNROLL
  for (int i = 0; i < LAW_STATES; ++i) {
    next[i] = law_add_products(work->drift[i], law->B + i * LAW_INPUTS, v, LAW_INPUTS);
  }
}

static law_heights law_after(const law_data* law, const law_work* work, const law_real* v) {
  law_real next[LAW_MAX_STATES] = {0};
  law_next_state(law, work, v, next);
  return law_highest(law, next, 0, law->steered, law->robust);
}

/* By how much v breaks the input and rate limits; at least 0, and NaN unless v is finite. */
static law_real law_limit_excess(const law_data* law, const law_work* work, const law_real* v) {
  const law_real* last = work->query.point + LAW_STATES + 1;
  const int width = law->rate_limited ? 2 * LAW_INPUTS + 1 : LAW_INPUTS + 1;
  law_real most = 0;
  LAW_UNROLL
  for (int j = 0; j < LAW_INPUTS; ++j) most += 0 * v[j]; /* The maxima below keep a NaN. */
  LAW_UNROLL
  for (int i = 0; i < law->limit_count; ++i) {
    const law_real* row = law->limits + i * width;
    law_real excess = law_add_products(-row[width - 1], row, v, LAW_INPUTS);
    if (law->rate_limited) excess = law_add_products(excess, row + LAW_INPUTS, last, LAW_INPUTS);
    most = law_max(excess, most);
  }
  return most;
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
  work->gauge = law_highest(law, y, 0, law->facet_count, 0).nominal;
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
  work->query.dual_weight = 1 / (256 * law_min(size, law->far_request));
  if (size <= law->far_request) return LAW_PASSED;
  for (int j = 0; j < LAW_INPUTS; ++j) {
    if (!(LAW_ABS(work->query.point[j]) <= law->far_request)) return law_take_strange_request(law, work);
  }
  return LAW_PASSED;
}

/* from + change, lowered where rounding would make the difference exceed `change`. */
static law_real law_reach(const law_data* law, law_real from, law_real change) {
  const law_real end = from + change;
  if (!(end - from > change)) return end;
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

/* Takes v if it is within the limits, and else an input that always is. */
static int law_settle_for(const law_data* law, law_work* work, const law_real* v) {
  const int within = law_limit_excess(law, work, v) <= law->tolerance;
  const law_real* last = work->query.point + LAW_STATES + 1;
  for (int j = 0; j < LAW_INPUTS; ++j) work->input[j] = within ? v[j] : law->rate_limited ? last[j] : 0;
  return within;
}

/* By how much an input breaks the rows of a stage, with the soft ones weighted. */
LAW_INLINE law_real law_excess(const law_data* law, const law_query* query, law_real limits,
                               law_heights heights, law_real level, int robust) {
  law_real soft = heights.nominal - level;
  if (robust) soft = law_max(heights.disturbed - (1 - law->margin), soft);
  return law_max(soft * query->soft_weight, limits);
}

/* Decides whether the robust rows can hold: 1 for yes and 0 for no. With -1 they hold only
   without their margin, at the query's answer; with -2 the search failed. */
static int law_choose_stage(const law_data* law, law_query* query, law_real unsteered) {
  const law_real level = 1 - law->margin;
  if (unsteered > level + law->zone) return 0;
  law_find_floor(law, &law->reach, query);
  if (!(query->miss <= law->margin / 4)) return -2;
  const law_real least = query->answer[LAW_INPUTS];
  return least > level + law->zone ? 0 : least > level - law->tolerance ? -1 : 1;
}

/* The request breaks a row. Returns the next gauge that could be reached, at least `wanted`, or
   NaN when the law has no checked answer. */
LAW_INLINE law_real law_intervene(const law_data* law, law_work* work, law_real wanted,
                                  law_real limits, law_heights asked, law_heights unsteered) {
  law_query* query = &work->query;
  const law_real slack = law->margin / 4;
  law_real anchor[LAW_MAX_INPUTS] = {0};
  law_copy(query->point, LAW_INPUTS, query->answer);
  const int stage = law->robust ? law_choose_stage(law, query, unsteered.disturbed) : 0;
  if (stage < 0) {
    const law_heights got = law_after(law, work, query->answer);
    const int checked = law_settle_for(law, work, query->answer) && stage == -1 &&
                        got.disturbed <= 1 - law->margin + 2 * law->zone;
    return checked ? law_max(law_max(got.nominal, unsteered.nominal), wanted) : (law_real)NAN;
  }

  law_find_floor(law, &law->floor[stage], query);
  law_copy(query->answer, LAW_INPUTS, anchor);
  if (query->miss <= slack) {
    const law_real floor = query->answer[LAW_INPUTS] > law->least_floor ? query->answer[LAW_INPUTS] : 0;
    const law_real reached = law_max(law_max(floor, unsteered.nominal), wanted);
    /* A facet that the input cannot move takes the others with it only in a real conflict. */
    const law_real level = reached > wanted + law->zone ? reached : law_max(floor, wanted);
    const law_real miss = law_excess(law, query, limits, asked, level, stage);
    query->point[LAW_INPUTS] = level;
    if (miss <= law->tolerance) return reached;
    if (level > floor || !query->only) law_find_nearest(law, &law->nearest[stage], miss, query);
    law_copy(query->answer, LAW_INPUTS, work->input);
    if (query->miss <= slack && law_limit_excess(law, work, work->input) <= law->tolerance &&
        law_excess(law, query, 0, law_after(law, work, work->input), level, stage) <= slack) {
      return reached;
    }
  }
  law_settle_for(law, work, anchor);
  return (law_real)NAN;
}

/* `fall` is s alpha(h) at the gauge that law_begin found. Returns the status. */
LAW_INLINE int law_finish(const law_data* law, const law_real* memory, const law_real* u_des,
                          int good_s, law_real fall, law_work* work, law_real* u) {
  const int request = law_take_request(law, u_des, work);
  const law_real stepped = work->gauge + law->shrink * fall;
  const law_real allowed =
      work->gauge <= law->shrink ? law_min(stepped, law->shrink) : law_max(stepped, law->shrink);
  const law_real wanted =
      law_min(allowed, law->shrink - law->margin + 2 * law_max(allowed - law->shrink, 0));
  work->query.soft_weight = 1 / law_max(work->gauge, 1);
  work->query.only = 0;

  law_copy(work->query.point, LAW_INPUTS, work->input);
  const law_real limits = law_limit_excess(law, work, work->input);
  const law_heights asked = law_after(law, work, work->input);
  const law_heights unsteered = law_highest(law, work->drift, law->steered, law->facet_count, law->robust);
  const law_heights both = {law_max(asked.nominal, unsteered.nominal),
                            law_max(asked.disturbed, unsteered.disturbed)};
  law_real reached = wanted;
  if (!(law_excess(law, &work->query, limits, both, wanted, law->robust) <= law->tolerance)) {
    reached = law_intervene(law, work, wanted, limits, asked, unsteered);
  }

  const int changed = law_give_input(law, memory, work, u);
  if (!(reached <= allowed + law->margin / 2)) return reached > 0 ? LAW_BEST_EFFORT : LAW_SOLVER_LIMIT;
  if (!good_s || request == LAW_BAD_REQUEST) return LAW_BAD_REQUEST;
  return changed || request == LAW_MODIFIED ? LAW_MODIFIED : LAW_PASSED;
}

/* The input nearest to the equilibrium's within the input and rate limits. */
static int law_without_state(const law_data* law, const law_real* memory, law_work* work, law_real* u) {
  law_query* query = &work->query;
  law_request_rest(law, work);
  for (int i = 0; i <= law->measured; ++i) query->point[LAW_INPUTS + i] = 0;
  law_copy(query->point, LAW_INPUTS, query->answer);
  query->soft_weight = query->dual_weight = 1;
  if (law->rate_limited) {
    law_find_nearest(law, &law->rest, law_limit_excess(law, work, query->point), query);
  }
  law_settle_for(law, work, query->answer);
  law_give_input(law, memory, work, u);
  return LAW_BAD_STATE;
}

LAW_INLINE void law_remember(const law_data* law, const law_real* u, law_real* memory) {
  const int kept = LAW_STATES - law->measured - LAW_INPUTS;
  if (kept < 0) return;
  for (int i = 0; i < kept; ++i) memory[i] = memory[i + LAW_INPUTS];
  law_copy(u, LAW_INPUTS, memory + kept);
}
