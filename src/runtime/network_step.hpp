// The filter of a learned barrier. This text is both C99 and C++: the host includes it, and
// generated code carries a copy. Whoever does so first declares the scalar type net_real.
//
// States y and inputs v are scaled about the equilibrium. The network estimates the gauge of y.

enum { net_passed, net_modified, net_best_effort, net_bad_request, net_bad_state };
enum { net_halvings = 18, net_polishing_halvings = 8 };

/// rows * v <= 1, stored by columns.
struct net_rows {
  int count;
  int stride;
  const net_real* columns;
};

struct net_data {
  int measured;  ///< The user's states.
  int states;    ///< Those and the remembered inputs.
  int inputs;
  int layers;
  int widest;
  int grid;
  int rate_limited;
  const int* widths;        ///< The outputs of each layer.
  const net_real* weights;  ///< For each layer its biases, then its weights by columns.
  const net_real* x_eq;
  const net_real* x_gain;
  const net_real* u_eq;
  const net_real* u_scale;
  const net_real* A;            ///< By rows.
  const net_real* B;            ///< By columns.
  const net_real* input_lower;  ///< These four are in the user's units.
  const net_real* input_upper;
  const net_real* rate_lower;
  const net_real* rate_upper;
  const net_real* span;    ///< How far the search goes where an input has no bound.
  const net_real* metric;  ///< The inverse of the cost's matrix.
  struct net_rows input_rows;
  struct net_rows rate_rows;
  net_real tightening;  ///< The network's output times this is the gauge that the barrier uses.
  net_real ceiling;     ///< No next gauge above this is accepted.
  net_real shrink;
  net_real guard;  ///< Rows of the limits are met with this much to spare.
  net_real epsilon;
  net_real furthest;  ///< Scaled states and requests are cut off here, before they can overflow.
};

/// The pieces of the workspace. Only `memory` lasts from step to step.
struct net_work {
  const struct net_data* data;
  net_real *memory, *y, *drift, *next, *front, *back;
  net_real *lower, *upper;                                             // in the user's units
  net_real *low, *high, *rest, *start, *best, *trial, *other, *slope;  // scaled
  net_real best_gauge;
};

static inline struct net_work net_view(const struct net_data* d, net_real* reals) {
  struct net_work w;
  w.data = d;
  w.memory = reals;
  w.y = w.memory + d->states;
  w.drift = w.y + d->states;
  w.next = w.drift + d->states;
  w.front = w.next + d->states;
  w.back = w.front + d->widest;
  w.lower = w.back + d->widest;
  w.upper = w.lower + d->inputs;
  w.low = w.upper + d->inputs;
  w.high = w.low + d->inputs;
  w.rest = w.high + d->inputs;
  w.start = w.rest + d->inputs;
  w.best = w.start + d->inputs;
  w.trial = w.best + d->inputs;
  w.other = w.trial + d->inputs;
  w.slope = w.other + d->inputs;
  w.best_gauge = 0;
  return w;
}

static inline void net_reset(const struct net_work* w) {
  const struct net_data* d = w->data;
  for (int i = 0; i < d->states - d->measured; ++i) w->memory[i] = d->u_eq[i % d->inputs];
}

static inline net_real net_min(net_real a, net_real b) {
  return a < b ? a : b;
}

static inline net_real net_max(net_real a, net_real b) {
  return a > b ? a : b;
}

static inline net_real net_clamp(net_real value, net_real low, net_real high) {
  return net_max(net_min(value, high), low);
}

static inline int net_all_finite(const net_real* values, int count) {
  for (int i = 0; i < count; ++i) {
    if (!(values[i] > -(net_real)INFINITY && values[i] < (net_real)INFINITY)) return 0;
  }
  return 1;
}

static inline void net_copy(const net_real* from, int count, net_real* to) {
  for (int i = 0; i < count; ++i) to[i] = from[i];
}

/// Four at a time, which compilers turn into vector instructions.
static inline void net_add_multiple(net_real* to, net_real factor, const net_real* from,
                                    int count) {
  int i = 0;
  for (; i + 4 <= count; i += 4) {
    net_real sums[4];
    for (int k = 0; k < 4; ++k) sums[k] = to[i + k] + factor * from[i + k];
    for (int k = 0; k < 4; ++k) to[i + k] = sums[k];
  }
  for (; i < count; ++i) to[i] += factor * from[i];
}

/// The tightened gauge of a scaled state. An overflow counts as infinitely far out.
static inline net_real net_gauge(const struct net_work* w, const net_real* y) {
  const struct net_data* d = w->data;
  const net_real* numbers = d->weights;
  const net_real* in = y;
  int count = d->states;
  for (int layer = 0; layer < d->layers; ++layer) {
    net_real* out = layer % 2 == 0 ? w->front : w->back;
    const int width = d->widths[layer];
    net_copy(numbers, width, out);
    numbers += width;
    for (int j = 0; j < count; ++j, numbers += width) {
      if (layer == 0 || !(in[j] <= 0)) net_add_multiple(out, in[j], numbers, width);
    }
    in = out;
    count = width;
  }
  return net_all_finite(in, 1) ? d->tightening * net_max(in[0], 0) : (net_real)INFINITY;
}

static inline net_real net_next_gauge(const struct net_work* w, const net_real* v) {
  const struct net_data* d = w->data;
  net_copy(w->drift, d->states, w->next);
  for (int j = 0; j < d->inputs; ++j) {
    net_add_multiple(w->next, v[j], d->B + j * d->states, d->states);
  }
  return net_gauge(w, w->next);
}

static inline net_real net_scaled(const struct net_data* d, int j, net_real u) {
  return (u - d->u_eq[j]) / d->u_scale[j];
}

/// from + change, lowered where rounding would make the difference exceed `change`.
static inline net_real net_reach(const struct net_data* d, net_real from, net_real change) {
  const net_real end = from + change;
  const net_real step = end - from;
  // The limit is judged in double, so in float the sum's exact error (Knuth's two-sum) counts too.
  const net_real error = (from - (end - step)) + (change - step);
  if (!(step > change || (sizeof(net_real) < sizeof(double) && error < 0))) return end;
  return net_max(end - net_max(net_max(end, -end), change) * d->epsilon, from);
}

/// The bounds on this step's input, and a resting input that meets every limit.
static inline void net_take_limits(const struct net_work* w) {
  const struct net_data* d = w->data;
  for (int j = 0; j < d->inputs; ++j) {
    w->lower[j] = d->input_lower[j];
    w->upper[j] = d->input_upper[j];
    w->rest[j] = 0;
    if (d->rate_limited) {
      const net_real last = w->memory[d->states - d->measured - d->inputs + j];
      w->lower[j] = net_max(-net_reach(d, -last, -d->rate_lower[j]), w->lower[j]);
      w->upper[j] = net_min(net_reach(d, last, d->rate_upper[j]), w->upper[j]);
      w->rest[j] = net_scaled(d, j, last);
    }
    w->low[j] = net_scaled(d, j, w->lower[j]);
    w->high[j] = net_scaled(d, j, w->upper[j]);
  }
}

/// The share of the way from the resting input to v that keeps the rows.
static inline net_real net_room(const struct net_work* w, const struct net_rows* rows,
                                int on_change, const net_real* v) {
  net_real share = 1;
  for (int i = 0; i < rows->count; ++i) {
    net_real room = 1 - w->data->guard;
    net_real rise = 0;
    for (int j = 0; j < w->data->inputs; ++j) {
      const net_real entry = rows->columns[j * rows->stride + i];
      if (!on_change) room -= entry * w->rest[j];
      rise += entry * (v[j] - w->rest[j]);
    }
    room = net_max(room, 0);
    if (rise > room) share = net_min(room / rise, share);
  }
  return share;
}

/// Moves v within the limits. It stays as it is if it meets them.
static inline void net_confine(const struct net_work* w, net_real* v) {
  const struct net_data* d = w->data;
  for (int j = 0; j < d->inputs; ++j) v[j] = net_clamp(v[j], w->low[j], w->high[j]);
  const net_real share =
      net_min(net_room(w, &d->input_rows, 0, v), net_room(w, &d->rate_rows, 1, v));
  for (int j = 0; j < d->inputs && share < 1; ++j) v[j] = w->rest[j] + share * (v[j] - w->rest[j]);
}

/// Returns the next gauge under v, and keeps v if that is the least so far.
static inline net_real net_try(struct net_work* w, const net_real* v) {
  const net_real gauge = net_next_gauge(w, v);
  if (gauge < w->best_gauge) {
    w->best_gauge = gauge;
    net_copy(v, w->data->inputs, w->best);
  }
  return gauge;
}

/// Moves `best`, which meets the level, towards `other` for as long as it does.
static inline void net_approach(const struct net_work* w, net_real level, int halvings) {
  const int inputs = w->data->inputs;
  for (int k = 0; k < halvings; ++k) {
    for (int j = 0; j < inputs; ++j) w->trial[j] = (w->best[j] + w->other[j]) / 2;
    net_copy(w->trial, inputs, net_next_gauge(w, w->trial) <= level ? w->best : w->other);
  }
}

/// One input: walks the grid outwards from the request to the first point that meets the level.
/// If none does, looks more closely around the lowest.
static inline void net_search_grid(struct net_work* w, net_real level) {
  const struct net_data* d = w->data;
  const net_real low = net_all_finite(w->low, 1) ? w->low[0] : w->rest[0] - d->span[0];
  const net_real high = net_all_finite(w->high, 1) ? w->high[0] : w->rest[0] + d->span[0];
  const net_real spacing = (high - low) / (net_real)(d->grid - 1);
  if (!(spacing > 0)) return;
  const net_real place = net_clamp((w->start[0] - low) / spacing, 0, (net_real)(d->grid - 1));
  int below = (int)place;
  int above = below + 1;
  while ((below >= 0 || above < d->grid) && w->best_gauge > level) {
    const int down = above == d->grid || (below >= 0 && 2 * place <= (net_real)(below + above));
    const int point = down ? below-- : above++;
    w->trial[0] = net_min(low + (net_real)point * spacing, high);
    net_try(w, w->trial);
  }
  net_real stride = spacing;
  for (int k = 0; k < net_halvings && w->best_gauge > level; ++k) {
    const net_real centre = w->best[0];
    stride /= 2;
    for (int side = -1; side <= 1; side += 2) {
      w->trial[0] = net_clamp(centre + (net_real)side * stride, low, high);
      net_try(w, w->trial);
    }
  }
  if (w->best_gauge > level) return;
  const net_real inner = net_clamp(w->start[0], low, high);
  const int at_end = w->best[0] == inner;
  w->other[0] = at_end ? w->start[0] : net_clamp(inner, w->best[0] - spacing, w->best[0] + spacing);
  net_approach(w, level, net_halvings);
}

/// The slope of the next gauge at `trial`, without the parts that a bound blocks.
static inline void net_find_slope(const struct net_work* w, net_real gauge) {
  const net_real nudge = (net_real)1 / 1024;
  for (int j = 0; j < w->data->inputs; ++j) {
    const net_real at = w->trial[j];
    w->trial[j] = at + nudge;
    const net_real slope = (net_next_gauge(w, w->trial) - gauge) / nudge;
    w->trial[j] = at;
    w->slope[j] = (slope > 0 ? at > w->low[j] : at < w->high[j]) ? slope : 0;
  }
}

/// Several inputs: projects again and again onto the network's tangent, aiming ever further below
/// the level. The first input that meets it then moves back towards the request.
static inline void net_search_locally(struct net_work* w, net_real level) {
  const struct net_data* d = w->data;
  const int m = d->inputs;
  const int rounds = (d->grid + m) / (m + 1);
  net_real gauge = w->best_gauge;
  net_copy(w->start, m, w->trial);
  for (int round = 1; round <= rounds && w->best_gauge > level; ++round) {
    net_find_slope(w, gauge);
    net_real fall = 0;
    for (int i = 0; i < m; ++i) {
      w->other[i] = 0;
      for (int j = 0; j < m; ++j) w->other[i] += d->metric[i * m + j] * w->slope[j];
      fall += w->other[i] * w->slope[i];
    }
    const net_real length = (gauge - level + (net_real)round / 1024) / fall;
    for (int j = 0; j < m; ++j) w->trial[j] -= length * w->other[j];
    if (!net_all_finite(w->trial, m)) break;
    net_confine(w, w->trial);
    gauge = net_try(w, w->trial);
  }
  if (w->best_gauge > level) net_try(w, w->rest);
  if (w->best_gauge > level) return;
  net_copy(w->start, m, w->other);
  net_approach(w, level, net_halvings);
  for (int j = 0; j < m; ++j) {
    net_copy(w->best, m, w->other);
    w->other[j] = w->start[j];
    net_confine(w, w->other);
    net_approach(w, level, net_polishing_halvings);
  }
}

/// Takes in the state and returns its gauge, which is NaN when the state is not finite.
static inline net_real net_observe(const struct net_work* w, const net_real* x) {
  const struct net_data* d = w->data;
  net_take_limits(w);
  if (!net_all_finite(x, d->measured)) return (net_real)NAN;
  for (int i = 0; i < d->states; ++i) {
    const net_real value = i < d->measured ? x[i] : w->memory[i - d->measured];
    w->y[i] = net_clamp((value - d->x_eq[i]) * d->x_gain[i], -d->furthest, d->furthest);
  }
  for (int i = 0; i < d->states; ++i) {
    w->drift[i] = 0;
    for (int j = 0; j < d->states; ++j) w->drift[i] += d->A[i * d->states + j] * w->y[j];
  }
  return net_gauge(w, w->y);
}

/// Writes `best` in the user's units, or the request where it is that, and remembers it. Returns
/// whether it is the request.
static inline int net_give(const struct net_work* w, const net_real* request, net_real* u) {
  const struct net_data* d = w->data;
  const int remembered = d->states - d->measured;
  int same = 1;
  for (int j = 0; j < d->inputs; ++j) {
    const int kept = w->best[j] == net_scaled(d, j, request[j]);
    const net_real wanted = kept ? request[j] : d->u_eq[j] + w->best[j] * d->u_scale[j];
    const net_real input = net_clamp(wanted, w->lower[j], w->upper[j]);
    same = same && input == request[j];
    u[j] = input == request[j] ? request[j] : input;
  }
  if (remembered > 0) {
    net_copy(w->memory + d->inputs, remembered - d->inputs, w->memory);
    net_copy(u, d->inputs, w->memory + remembered - d->inputs);
  }
  return same;
}

/// Finishes the step that `net_observe` began. `fall` is s alpha(h). `u` may be `u_des`.
static inline int net_decide(struct net_work* w, net_real gauge, net_real fall, int good_s,
                             const net_real* u_des, net_real* u) {
  const struct net_data* d = w->data;
  const int good_state = gauge >= 0;
  const int good_request = net_all_finite(u_des, d->inputs);
  const net_real* request = good_state && good_request ? u_des : d->u_eq;
  for (int j = 0; j < d->inputs; ++j) {
    w->start[j] = net_clamp(net_scaled(d, j, request[j]), -d->furthest, d->furthest);
  }
  net_confine(w, w->start);
  net_copy(w->start, d->inputs, w->best);
  if (!good_state) {
    net_give(w, request, u);
    return net_bad_state;
  }

  const net_real stepped = gauge + d->shrink * fall;
  const net_real allowed =
      gauge <= d->shrink ? net_min(stepped, d->shrink) : net_max(stepped, d->shrink);
  const net_real level = net_min(allowed, d->ceiling);
  w->best_gauge = net_next_gauge(w, w->start);
  if (w->best_gauge > level && d->inputs == 1) net_search_grid(w, level);
  if (w->best_gauge > level && d->inputs > 1) net_search_locally(w, level);
  const int same = net_give(w, request, u);
  if (w->best_gauge > level) return net_best_effort;
  if (!good_s || !good_request) return net_bad_request;
  return same ? net_passed : net_modified;
}
