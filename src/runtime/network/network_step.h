// The step of a learned barrier: net_observe, then net_decide. A ReLU network estimates the gauge
// of the scaled state y. With one input the step searches a grid and bisects; with several it
// projects on the network's tangent again and again. It evaluates the network at most
// net_evaluation_bound times (filter/learned/network_kernel.cpp).
#pragma once

#include "runtime/network/network_data.h"

enum { net_halvings = 18, net_polishing_halvings = 8 };

/// The pieces of the workspace. Only `memory` lasts from step to step.
struct net_work {
  const struct net_data* data;
  scalar *memory, *y, *drift, *next, *front, *back;
  scalar *wanted, *lower, *upper;                                    // in the user's units
  scalar *low, *high, *rest, *start, *best, *trial, *other, *slope;  // scaled
  scalar stretch;                                                    // the true state over y
  scalar best_gauge;
  int size;  // of all the pieces
};

static inline scalar* net_take(struct net_work* w, scalar* reals, int count) {
  w->size += count;
  return reals ? reals + (w->size - count) : reals;
}

/// With null for `reals` it only finds the size.
static inline struct net_work net_view(const struct net_data* d, scalar* reals) {
  struct net_work w;
  w.data = d;
  w.size = 0;
  w.memory = net_take(&w, reals, d->plant.states);
  w.y = net_take(&w, reals, d->plant.states);
  w.drift = net_take(&w, reals, d->plant.states);
  w.next = net_take(&w, reals, d->plant.states);
  w.front = net_take(&w, reals, d->widest);
  w.back = net_take(&w, reals, d->widest);
  w.wanted = net_take(&w, reals, d->plant.inputs);
  w.lower = net_take(&w, reals, d->plant.inputs);
  w.upper = net_take(&w, reals, d->plant.inputs);
  w.low = net_take(&w, reals, d->plant.inputs);
  w.high = net_take(&w, reals, d->plant.inputs);
  w.rest = net_take(&w, reals, d->plant.inputs);
  w.start = net_take(&w, reals, d->plant.inputs);
  w.best = net_take(&w, reals, d->plant.inputs);
  w.trial = net_take(&w, reals, d->plant.inputs);
  w.other = net_take(&w, reals, d->plant.inputs);
  w.slope = net_take(&w, reals, d->plant.inputs);
  w.stretch = 1;
  w.best_gauge = 0;
  return w;
}

/// Four at a time, which compilers turn into vector instructions.
static inline void net_add_multiple(scalar* to, scalar factor, const scalar* from, int count) {
  int i = 0;
  for (; i + 4 <= count; i += 4) {
    scalar sums[4];
    for (int k = 0; k < 4; ++k) sums[k] = to[i + k] + factor * from[i + k];
    for (int k = 0; k < 4; ++k) to[i + k] = sums[k];
  }
  for (; i < count; ++i) to[i] += factor * from[i];
}

/// The tightened gauge of a scaled state. An overflow counts as infinitely far out.
static inline scalar net_gauge(const struct net_work* w, const scalar* y) {
  const struct net_data* d = w->data;
  const scalar* numbers = d->weights;
  const scalar* in = y;
  int count = d->plant.states;
  for (int layer = 0; layer < d->layers; ++layer) {
    scalar* out = layer % 2 == 0 ? w->front : w->back;
    const int width = d->widths[layer];
    scalar_copy(numbers, width, out);
    numbers += width;
    for (int j = 0; j < count; ++j, numbers += width) {
      if (layer == 0 || !(in[j] <= 0)) net_add_multiple(out, in[j], numbers, width);
    }
    in = out;
    count = width;
  }
  return scalar_is_finite(in[0]) ? d->tightening * scalar_max(in[0], (scalar)0) : (scalar)INFINITY;
}

static inline void net_next_state(const struct net_work* w, const scalar* v, scalar* next) {
  const int states = w->data->plant.states;
  scalar_copy(w->drift, states, next);
  for (int j = 0; j < w->data->plant.inputs; ++j)
    net_add_multiple(next, v[j], w->data->B + j * states, states);
}

static inline scalar net_next_gauge(const struct net_work* w, const scalar* v) {
  net_next_state(w, v, w->next);
  return net_gauge(w, w->next);
}

/// By division, which takes symmetric bounds to -1 and 1 exactly, and so the ends of the grid back
/// to them.
static inline scalar net_scaled(const struct net_data* d, int j, scalar u) {
  return (u - d->plant.u_eq[j]) / d->plant.u_scale[j];
}

/// The bounds on this step's input, and a resting input that meets every limit.
static inline void net_take_limits(const struct net_work* w) {
  const struct net_data* d = w->data;
  for (int j = 0; j < d->plant.inputs; ++j) {
    frame_bounds(&d->plant, w->memory, j, w->lower + j, w->upper + j);
    w->rest[j] =
        d->plant.rate_limited ? net_scaled(d, j, frame_last_input(&d->plant, w->memory, j)) : 0;
    w->low[j] = net_scaled(d, j, w->lower[j]);
    w->high[j] = net_scaled(d, j, w->upper[j]);
  }
}

/// The share of the way from the resting input to v that keeps the rows.
static inline scalar net_room(const struct net_work* w, const struct net_rows* rows, int on_change,
                              const scalar* v) {
  scalar share = 1;
  for (int i = 0; i < rows->count; ++i) {
    scalar room = 1 - w->data->limit_margin;
    scalar rise = 0;
    for (int j = 0; j < w->data->plant.inputs; ++j) {
      const scalar entry = rows->columns[j * rows->stride + i];
      if (!on_change) room -= entry * w->rest[j];
      rise += entry * (v[j] - w->rest[j]);
    }
    room = scalar_max(room, (scalar)0);
    if (rise > room) share = scalar_min(room / rise, share);
  }
  return share;
}

/// Moves v within the limits. It stays as it is if it meets them.
static inline void net_confine(const struct net_work* w, scalar* v) {
  const struct net_data* d = w->data;
  for (int j = 0; j < d->plant.inputs; ++j) v[j] = scalar_clamp(v[j], w->low[j], w->high[j]);
  const scalar share =
      scalar_min(net_room(w, &d->input_rows, 0, v), net_room(w, &d->rate_rows, 1, v));
  for (int j = 0; j < d->plant.inputs && share < 1; ++j)
    v[j] = w->rest[j] + share * (v[j] - w->rest[j]);
}

/// Returns the next gauge under v, and keeps v if that is the least so far.
static inline scalar net_try(struct net_work* w, const scalar* v) {
  const scalar gauge = net_next_gauge(w, v);
  if (gauge < w->best_gauge) {
    w->best_gauge = gauge;
    scalar_copy(v, w->data->plant.inputs, w->best);
  }
  return gauge;
}

/// Moves `best`, which meets the level, towards `other` for as long as it does.
static inline void net_approach(const struct net_work* w, scalar level, int halvings) {
  const int inputs = w->data->plant.inputs;
  for (int k = 0; k < halvings; ++k) {
    for (int j = 0; j < inputs; ++j) w->trial[j] = (w->best[j] + w->other[j]) / 2;
    scalar_copy(w->trial, inputs, net_next_gauge(w, w->trial) <= level ? w->best : w->other);
  }
}

/// One input: walks the grid outwards from the request to the first point that meets the level.
/// If none does, looks more closely around the lowest.
static inline void net_search_grid(struct net_work* w, scalar level) {
  const struct net_data* d = w->data;
  const scalar low = scalar_is_finite(w->low[0]) ? w->low[0] : w->rest[0] - d->span[0];
  const scalar high = scalar_is_finite(w->high[0]) ? w->high[0] : w->rest[0] + d->span[0];
  const scalar spacing = (high - low) / (scalar)(d->grid - 1);
  if (!(spacing > 0)) return;
  const scalar place =
      scalar_clamp((w->start[0] - low) / spacing, (scalar)0, (scalar)(d->grid - 1));
  int below = (int)place;
  int above = below + 1;
  while ((below >= 0 || above < d->grid) && w->best_gauge > level) {
    const int down = above == d->grid || (below >= 0 && 2 * place <= (scalar)(below + above));
    const int point = down ? below-- : above++;
    w->trial[0] = scalar_min(low + (scalar)point * spacing, high);
    net_try(w, w->trial);
  }
  scalar stride = spacing;
  for (int k = 0; k < net_halvings && w->best_gauge > level; ++k) {
    const scalar centre = w->best[0];
    stride /= 2;
    for (int side = -1; side <= 1; side += 2) {
      w->trial[0] = scalar_clamp(centre + (scalar)side * stride, low, high);
      net_try(w, w->trial);
    }
  }
  if (w->best_gauge > level) return;
  const scalar inner = scalar_clamp(w->start[0], low, high);
  const int at_end = w->best[0] == inner;
  w->other[0] =
      at_end ? w->start[0] : scalar_clamp(inner, w->best[0] - spacing, w->best[0] + spacing);
  net_approach(w, level, net_halvings);
}

/// The slope of the next gauge at `trial`, without the parts that a bound blocks.
static inline void net_find_slope(const struct net_work* w, scalar gauge) {
  const scalar nudge = (scalar)1 / 1024;
  for (int j = 0; j < w->data->plant.inputs; ++j) {
    const scalar at = w->trial[j];
    w->trial[j] = at + nudge;
    const scalar slope = (net_next_gauge(w, w->trial) - gauge) / nudge;
    w->trial[j] = at;
    w->slope[j] = (slope > 0 ? at > w->low[j] : at < w->high[j]) ? slope : 0;
  }
}

/// Several inputs: projects again and again onto the network's tangent, for targets ever further
/// below the level. The first input that meets it then moves back towards the request.
static inline void net_search_locally(struct net_work* w, scalar level) {
  const struct net_data* d = w->data;
  const int m = d->plant.inputs;
  const int rounds = (d->grid + m) / (m + 1);
  scalar gauge = w->best_gauge;
  scalar_copy(w->start, m, w->trial);
  for (int round = 1; round <= rounds && w->best_gauge > level; ++round) {
    net_find_slope(w, gauge);
    scalar fall = 0;
    for (int i = 0; i < m; ++i) {
      w->other[i] = 0;
      for (int j = 0; j < m; ++j) w->other[i] += d->metric[i * m + j] * w->slope[j];
      fall += w->other[i] * w->slope[i];
    }
    const scalar length = (gauge - level + (scalar)round / 1024) / fall;
    int finite = 1;
    for (int j = 0; j < m; ++j) {
      w->trial[j] -= length * w->other[j];
      finite &= scalar_is_finite(w->trial[j]);
    }
    if (!finite) break;
    net_confine(w, w->trial);
    gauge = net_try(w, w->trial);
  }
  if (w->best_gauge > level) net_try(w, w->rest);
  if (w->best_gauge > level) return;
  scalar_copy(w->start, m, w->other);
  net_approach(w, level, net_halvings);
  for (int j = 0; j < m; ++j) {
    scalar_copy(w->best, m, w->other);
    w->other[j] = w->start[j];
    net_confine(w, w->other);
    net_approach(w, level, net_polishing_halvings);
  }
}

/// Takes in the state and returns the gauge of y, which is NaN when the state is not finite.
static inline scalar net_observe(struct net_work* w, const scalar* x) {
  const struct net_data* d = w->data;
  net_take_limits(w);
  w->stretch = frame_take_state(&d->plant, x, w->memory, w->y);
  if (w->stretch == 0) return (scalar)NAN;
  for (int i = 0; i < d->plant.states; ++i) {
    w->drift[i] = 0;
    for (int j = 0; j < d->plant.states; ++j)
      w->drift[i] += d->A[j * SETCBF_PADDED(d->plant.states) + i] * w->y[j];
  }
  return net_gauge(w, w->y);
}

/// Writes `best` in the user's units, and remembers it. Returns 0 when it is the request.
static inline int net_give(const struct net_work* w, scalar* u) {
  const struct net_data* d = w->data;
  int changed = 0;
  for (int j = 0; j < d->plant.inputs; ++j) {
    const int kept = w->best[j] == net_scaled(d, j, w->wanted[j]);
    const scalar value = kept ? w->wanted[j] : d->plant.u_eq[j] + w->best[j] * d->plant.u_scale[j];
    u[j] = frame_give_input(value, w->lower[j], w->upper[j], w->wanted[j], &changed);
  }
  frame_remember(&d->plant, u, w->memory);
  return changed;
}

/// Finishes the step that `net_observe` began. `fall` is s alpha(h). `u` may be `u_des`.
static inline int net_decide(struct net_work* w, scalar gauge, scalar fall, int valid_s,
                             const scalar* u_des, scalar* u) {
  const struct net_data* d = w->data;
  const int good_state = gauge >= 0;
  const int request =
      frame_take_request(&d->plant, good_state ? u_des : d->plant.u_eq, w->wanted, w->start);
  for (int j = 0; j < d->plant.inputs; ++j) w->start[j] = net_scaled(d, j, w->wanted[j]);
  net_confine(w, w->start);
  scalar_copy(w->start, d->plant.inputs, w->best);
  if (!good_state) {
    net_give(w, u);
    return frame_bad_state;
  }

  const scalar allowed = frame_allowed_gauge(gauge, d->shrink, scalar_is_finite(gauge) ? fall : 0);
  const scalar level = scalar_min(allowed, d->ceiling);
  w->best_gauge = net_next_gauge(w, w->start);
  if (w->best_gauge > level && d->plant.inputs == 1) net_search_grid(w, level);
  if (w->best_gauge > level && d->plant.inputs > 1) net_search_locally(w, level);
  const int changed = net_give(w, u);
  return frame_status(1, !(w->best_gauge > level), valid_s, request, changed);
}
