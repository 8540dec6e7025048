/* What every step does around its search, whether it solves online, looks up an explicit law or
   evaluates a network: it scales the state and the request, replaces bad ones, bounds the next
   gauge, holds the input to its bounds and rate, remembers it, and names the status.

   y and v are the scaled state and input, as in data.hpp. `memory` holds the inputs that were
   returned last, oldest first, in the user's units. */
#pragma once

#include "runtime/common/c99.h"
#include "runtime/common/status.h"

/* Further than these, in scaled units, only the direction of a state or a request counts. */
#define SETCBF_FAR_STATE(type) SETCBF_BY_PRECISION(type, 1e12, 1e100)
#define SETCBF_FAR_REQUEST(type) SETCBF_BY_PRECISION(type, 1e4, 1e13)

SETCBF_TEMPLATE struct frame_plant {
  int measured; /* The user's states. */
  int states;   /* Those and the remembered inputs. */
  int inputs;
  int rate_limited;
  const scalar* x_eq;
  const scalar* x_gain;
  const scalar* u_eq;
  const scalar* u_gain;
  const scalar* u_scale;
  const scalar* lower; /* These four are in the user's units. */
  const scalar* upper;
  const scalar* rate_lower;
  const scalar* rate_upper;
};
#define SETCBF_PLANT const SETCBF_STRUCT(frame_plant)

/* The memory. */

SETCBF_SHARED SETCBF_INLINE void frame_reset_memory(SETCBF_PLANT* plant, scalar* memory) {
  const int size = plant->states - plant->measured;
  for (int i = 0; i < size; ++i) memory[i] = plant->u_eq[i % plant->inputs];
}

/* Precondition: there is a memory, as there is under a rate limit. */
SETCBF_SHARED SETCBF_INLINE scalar frame_last_input(SETCBF_PLANT* plant, const scalar* memory,
                                                    int j) {
  return memory[plant->states - plant->measured - plant->inputs + j];
}

SETCBF_SHARED SETCBF_INLINE void frame_remember(SETCBF_PLANT* plant, const scalar* u,
                                                scalar* memory) {
  const int kept = plant->states - plant->measured - plant->inputs;
  if (kept < 0) return;
  for (int i = 0; i < kept; ++i) memory[i] = memory[i + plant->inputs];
  scalar_copy(u, plant->inputs, memory + kept);
}

/* The state. The rare cases take the plant by value, so that the usual one can keep it in
   registers. */

SETCBF_SHARED SETCBF_APART scalar frame_take_far_state(SETCBF_PLANT plant, const scalar* x,
                                                       scalar* y) {
  const scalar far = SETCBF_FAR_STATE(scalar);
  scalar size = 0;
  for (int i = 0; i < plant.states; ++i) y[i] = 0;
  for (int i = 0; i < plant.measured; ++i) {
    if (!scalar_is_finite(x[i])) return 0;
    y[i] = (x[i] / far - plant.x_eq[i] / far) / far * plant.x_gain[i];
    size = scalar_max(scalar_abs(y[i]), size);
  }
  for (int i = 0; i < plant.measured; ++i) y[i] = y[i] / size * far;
  return size * far;
}

/* Writes y, and returns the true scaled state over y. That is 1, unless the state had to be moved
   along its ray to avoid overflow. Returns 0 when x is not finite. */
SETCBF_SHARED SETCBF_INLINE scalar frame_take_state(SETCBF_PLANT* plant, const scalar* x,
                                                    const scalar* memory, scalar* y) {
  int near = 1;
  SETCBF_C_UNROLL
  for (int i = 0; i < plant->states; ++i) {
    const scalar value = i < plant->measured ? x[i] : memory[i - plant->measured];
    y[i] = (value - plant->x_eq[i]) * plant->x_gain[i];
    near &= scalar_abs(y[i]) <= SETCBF_FAR_STATE(scalar);
  }
  return near ? 1 : frame_take_far_state(*plant, x, y);
}

/* The request. `wanted` gets it in the user's units, and `v` scaled. */

SETCBF_SHARED SETCBF_INLINE void frame_request_equilibrium(SETCBF_PLANT* plant, scalar* wanted,
                                                           scalar* v) {
  for (int j = 0; j < plant->inputs; ++j) {
    wanted[j] = plant->u_eq[j];
    v[j] = 0;
  }
}

/* The large components shrink together, and the others stay. */
SETCBF_SHARED SETCBF_APART int frame_take_far_request(SETCBF_PLANT plant, scalar* wanted,
                                                      scalar* v) {
  const scalar far = SETCBF_FAR_REQUEST(scalar);
  const scalar large = far / 256;
  scalar size = 0;
  for (int j = 0; j < plant.inputs; ++j) {
    if (!scalar_is_finite(wanted[j])) {
      frame_request_equilibrium(&plant, wanted, v);
      return frame_bad_request;
    }
    size = scalar_max(scalar_abs(wanted[j] / far / far * plant.u_gain[j]), size);
  }
  for (int j = 0; j < plant.inputs; ++j) {
    if (scalar_abs(v[j]) <= large) continue;
    const scalar share = scalar_abs(wanted[j] / far / far * plant.u_gain[j]) / size;
    const scalar length = scalar_max(share * far, large);
    v[j] = v[j] < 0 ? -length : length;
    wanted[j] = plant.u_eq[j] + v[j] * plant.u_scale[j];
  }
  return frame_modified;
}

/* Returns frame_passed; frame_modified for a request that was too far to compute with, and has
   been shortened; or frame_bad_request for one that is not finite, which the equilibrium's input
   has replaced. */
SETCBF_SHARED SETCBF_INLINE int frame_take_request(SETCBF_PLANT* plant, const scalar* u_des,
                                                   scalar* wanted, scalar* v) {
  int near = 1;
  SETCBF_C_UNROLL
  for (int j = 0; j < plant->inputs; ++j) {
    wanted[j] = u_des[j];
    v[j] = (u_des[j] - plant->u_eq[j]) * plant->u_gain[j];
    near &= scalar_abs(v[j]) <= SETCBF_FAR_REQUEST(scalar);
  }
  return near ? frame_passed : frame_take_far_request(*plant, wanted, v);
}

/* The barrier condition, for h = 1 - gauge / shrink. */

/* Any other s is replaced by the design's, and the step says frame_bad_request. */
SETCBF_SHARED SETCBF_INLINE int frame_is_valid_s(scalar s) {
  return s > 0 && s <= 1;
}

/* The largest next gauge that the paper's two-case bound allows. `fall` is s alpha(h), of the sign
   of h: the barrier may fall by that much but not past 0, and below 0 it must rise likewise. */
SETCBF_SHARED SETCBF_INLINE scalar frame_allowed_gauge(scalar gauge, scalar shrink, scalar fall) {
  const scalar stepped = gauge + shrink * fall;
  return gauge <= shrink ? scalar_min(stepped, shrink) : scalar_max(stepped, shrink);
}

/* Outside the invariant set by more than the rounding of the gauge. */
SETCBF_SHARED SETCBF_INLINE int frame_is_outside(scalar gauge, scalar margin) {
  return gauge > 1 + margin / 2;
}

/* The bound on the next gauge that a step solves for. It keeps a margin inside the boundary of the
   safe set, and of the invariant set unless the state is outside that. Further out than a margin,
   and further in, it is the allowed gauge. */
SETCBF_SHARED SETCBF_INLINE scalar frame_target_gauge(scalar allowed, scalar shrink, scalar margin,
                                                      int outside) {
  const scalar beyond = scalar_max(allowed - shrink, (scalar)0);
  const scalar target = scalar_min(allowed, shrink - margin + 2 * beyond);
  return outside ? target : scalar_min(target, 1 - margin);
}

/* The input. */

/* from + change, lowered where rounding would make the difference exceed `change`. That is judged
   in double, so in float the sum's exact error (Knuth's two-sum) counts too. */
SETCBF_SHARED inline scalar frame_add_at_most(scalar from, scalar change) {
  const scalar end = from + change;
  const scalar step = end - from;
  const int rounded_up =
      sizeof(scalar) < sizeof(double) && (from - (end - step)) + (change - step) < 0;
  if (!(step > change || rounded_up)) return end;
  return scalar_max(end - scalar_max(scalar_abs(end), change) * SETCBF_EPSILON(scalar), from);
}

/* The bounds on input j in this step, in the user's units: its own, narrowed by the rate's. */
SETCBF_SHARED SETCBF_INLINE void frame_bounds(SETCBF_PLANT* plant, const scalar* memory, int j,
                                              scalar* lower, scalar* upper) {
  *lower = plant->lower[j];
  *upper = plant->upper[j];
  if (!plant->rate_limited) return;
  const scalar last = frame_last_input(plant, memory, j);
  *lower = scalar_max(-frame_add_at_most(-last, -plant->rate_lower[j]), *lower);
  *upper = scalar_min(frame_add_at_most(last, plant->rate_upper[j]), *upper);
}

/* One component as it is returned: within its bounds exactly, and the request bit for bit where it
   equals that. Otherwise it sets `changed`. */
SETCBF_SHARED SETCBF_INLINE scalar frame_give_input(scalar value, scalar lower, scalar upper,
                                                    scalar wanted, int* changed) {
  const scalar input = scalar_clamp(value, lower, upper);
  *changed |= input != wanted;
  return input == wanted ? wanted : input;
}

/* The status of a step with a finite state. `solved` is whether the search ended with an answer,
   `met` whether that meets the barrier condition, and `request` what frame_take_request said. */
static SETCBF_INLINE int frame_status(int solved, int met, int valid_s, int request, int changed) {
  if (!solved) return frame_solver_limit;
  if (!met) return frame_best_effort;
  if (!valid_s || request == frame_bad_request) return frame_bad_request;
  return changed || request == frame_modified ? frame_modified : frame_passed;
}
