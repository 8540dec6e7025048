/* The estimator that stands before any kind of step when the state is measured with an error
   (model/tightening/estimator.hpp, which bounds the rounding of exactly these operations). A cycle
   is estimator_begin, the step at estimator_state, and estimator_finish.

   `work` holds whether there is a prediction, and then the prediction less the origin, the estimate
   and the innovation. All is in the user's units. */
#pragma once

#include "runtime/common/c99.h"
#include "runtime/common/status.h"

#define SETCBF_ESTIMATOR_WORK(states) (1 + 3 * (states))

SETCBF_TEMPLATE struct estimator_data {
  int states;
  int inputs;
  int delayed;
  const int* direct; /* 1 for a state that is taken as it is measured. */
  const scalar* origin;
  const scalar* measured_origin; /* That with the bias. */
  const scalar* input_origin;
  const scalar* drift;
  const scalar* A; /* These three are by rows. */
  const scalar* B;
  const scalar* gain;
  const scalar* lowest; /* The innovations that the bounds explain. */
  const scalar* highest;
};
#define SETCBF_ESTIMATOR const SETCBF_STRUCT(estimator_data)

/* The next estimate is the next measurement. */
SETCBF_SHARED SETCBF_INLINE void estimator_forget(scalar* work) {
  work[0] = 0;
}

SETCBF_SHARED SETCBF_INLINE scalar* estimator_state(SETCBF_ESTIMATOR* data, scalar* work) {
  return work + 1 + data->states;
}

SETCBF_SHARED inline void estimator_predict(SETCBF_ESTIMATOR* data, scalar* work, const scalar* u) {
  const scalar* estimate = estimator_state(data, work);
  for (int i = 0; i < data->states; ++i) {
    scalar sum = data->drift[i];
    for (int j = 0; j < data->inputs; ++j)
      sum += data->B[i * data->inputs + j] * (u[j] - data->input_origin[j]);
    for (int j = 0; j < data->states; ++j)
      sum += data->A[i * data->states + j] * (estimate[j] - data->origin[j]);
    work[1 + i] = sum;
  }
}

/* Writes the innovation, and returns whether the bounds explain it. A direct state may be of any
   size, and its rounding with it. */
SETCBF_SHARED inline int estimator_compare(SETCBF_ESTIMATOR* data, const scalar* predicted,
                                           const scalar* x, scalar* innovation) {
  const scalar share = (scalar)(data->states + data->inputs + 8) * SETCBF_EPSILON(scalar);
  int explained = 1;
  for (int i = 0; i < data->states; ++i) {
    const scalar change = (x[i] - data->measured_origin[i]) - predicted[i];
    const scalar slack =
        data->direct[i] ? share * (scalar_abs(x[i]) + scalar_abs(predicted[i])) : (scalar)0;
    explained &= scalar_is_finite(change) && change >= data->lowest[i] - slack &&
                 change <= data->highest[i] + slack;
    innovation[i] = change;
  }
  return explained;
}

/* Corrects the estimate by a measurement. Returns 0 where the bounds cannot explain that, and then
   starts afresh from it. `memory` holds the remembered inputs before the step. */
SETCBF_SHARED inline int estimator_begin(SETCBF_ESTIMATOR* data, scalar* work, const scalar* x,
                                         const scalar* memory) {
  const scalar* predicted = work + 1;
  scalar* estimate = estimator_state(data, work);
  scalar* innovation = estimate + data->states;
  const int started = work[0] != 0;
  const int continued = started && estimator_compare(data, predicted, x, innovation);
  for (int i = 0; i < data->states; ++i) {
    scalar sum = 0;
    for (int j = 0; j < data->states && continued; ++j)
      sum += data->gain[i * data->states + j] * innovation[j];
    sum = continued ? predicted[i] + sum : x[i] - data->measured_origin[i];
    estimate[i] = data->direct[i] ? x[i] : data->origin[i] + sum;
  }
  if (data->delayed) estimator_predict(data, work, memory);
  return continued || !started;
}

/* Takes the step's input and status, and what estimator_begin returned. Returns the status of the
   whole cycle. */
SETCBF_SHARED inline int estimator_finish(SETCBF_ESTIMATOR* data, scalar* work, const scalar* u,
                                          int status, int explained) {
  if (!data->delayed) estimator_predict(data, work, u);
  work[0] = status == frame_bad_state ? (scalar)0 : (scalar)1;
  return status_if_assumed(status, explained);
}
