/* What one step of an explicit law takes in and gives out, through frame.h. */
#pragma once

#include "runtime/explicit/law_search.h"

typedef struct {
  law_query query;
  scalar drift[LAW_MAX_STATES];  /* A y. */
  scalar wanted[LAW_MAX_INPUTS]; /* The request in the user's units. */
  scalar input[LAW_MAX_INPUTS];  /* The answer, scaled. */
  scalar gauge;
  scalar stretch; /* The true state over y. */
  scalar h;
  scalar level; /* The next gauge that the answer is for. */
  int stage;    /* 1 where it is for the robust rows too. */
} law_work;

/* Takes in the state and finds its gauge. Returns 0 when the state is not finite. */
LAW_INLINE int law_begin(const law_data* law, const scalar* memory, const scalar* x,
                         law_work* work) {
  scalar* y = work->query.point + LAW_INPUTS + 1;
  work->stretch = frame_take_state(&law->plant, x, memory, y);
  if (work->stretch == 0) return 0;
  SETCBF_C_UNROLL
  for (int i = 0; i < LAW_STATES; ++i) {
    scalar sum = law->A[i] * y[0];
    SETCBF_C_UNROLL
    for (int j = 1; j < LAW_STATES; ++j) sum += law->A[j * SETCBF_PADDED(LAW_STATES) + i] * y[j];
    work->drift[i] = sum;
  }
  work->gauge = law_highest(&law->gauge, y, LAW_STATES);
  work->h = 1 - work->gauge * work->stretch * law->inverse_shrink;
  return 1;
}

/* Returns as frame_take_request. */
LAW_INLINE int law_take_request(const law_data* law, const scalar* u_des, law_work* work) {
  const int request = frame_take_request(&law->plant, u_des, work->wanted, work->query.point);
  const scalar far = SETCBF_FAR_REQUEST(scalar);
  scalar size = request == frame_passed ? 1 : far;
  SETCBF_C_UNROLL
  for (int j = 0; j < LAW_INPUTS; ++j) size += scalar_abs(work->query.point[j]);
  /* A wrong sign costs only optimality, so it counts for less than a broken row. */
  work->query.dual_weight = 1 / (32 * scalar_min(size, far));
  return request;
}

/* Writes the answer in the user's units. Returns 0 when it is the request. */
LAW_INLINE int law_give_input(const law_data* law, const scalar* memory, const law_work* work,
                              scalar* u) {
  int changed = 0;
  SETCBF_C_UNROLL
  for (int j = 0; j < LAW_INPUTS; ++j) {
    const scalar v = work->input[j];
    const scalar value = v == work->query.point[j] ? work->wanted[j]
                                                   : law->plant.u_eq[j] + v * law->plant.u_scale[j];
    scalar lower = 0;
    scalar upper = 0;
    frame_bounds(&law->plant, memory, j, &lower, &upper);
    u[j] = frame_give_input(value, lower, upper, work->wanted[j], &changed);
  }
  return changed;
}
