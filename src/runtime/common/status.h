/* The values of setcbf::Status. */
#pragma once

#include "runtime/common/c99.h"

enum {
  frame_passed,
  frame_modified,
  frame_best_effort,
  frame_bad_request,
  frame_bad_state,
  frame_solver_limit
};

/* The status of a step where a measurement may have broken what the guarantee assumes. */
static SETCBF_INLINE SETCBF_MAY_BE_UNUSED int status_if_assumed(int status, int assumed) {
  return assumed || status == frame_bad_state || status == frame_solver_limit ? status
                                                                              : frame_best_effort;
}
