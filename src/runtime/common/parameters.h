/* What stands before any kind of step when parameters are measured. They follow the states in x.
   `work` has room for both. */
#pragma once

#include "runtime/common/c99.h"
#include "runtime/common/status.h"

SETCBF_TEMPLATE struct parameter_data {
  int states;
  int count;
  const scalar* lower;
  const scalar* upper;
};

/* Copies x with each parameter held to its range, and returns whether all were within theirs. One
   that is not finite makes the state so too. */
SETCBF_SHARED SETCBF_INLINE int parameters_take(const SETCBF_STRUCT(parameter_data) * data,
                                                const scalar* x, scalar* work) {
  int within = 1;
  for (int i = 0; i < data->states; ++i) work[i] = x[i];
  for (int k = 0; k < data->count; ++k) {
    const scalar value = x[data->states + k];
    work[data->states + k] = scalar_clamp(value, data->lower[k], data->upper[k]);
    if (!SETCBF_SELDOM(work[data->states + k] != value)) continue;
    within = 0;
    if (!scalar_is_finite(value)) work[0] = (scalar)NAN;
  }
  return within;
}
