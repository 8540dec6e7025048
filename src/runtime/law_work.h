/* What one step of an explicit law takes in and gives out: the state and the request, scaled, and
   the input in the user's units. The includer defines LAW_ABS for law_real. */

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

LAW_INLINE void law_remember(const law_data* law, const law_real* u, law_real* memory) {
  const int kept = LAW_STATES - law->measured - LAW_INPUTS;
  if (kept < 0) return;
  for (int i = 0; i < kept; ++i) memory[i] = memory[i + LAW_INPUTS];
  law_copy(u, LAW_INPUTS, memory + kept);
}
