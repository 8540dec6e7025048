/* The values of setcbf::Status. */
#pragma once

enum {
  frame_passed,
  frame_modified,
  frame_best_effort,
  frame_bad_request,
  frame_bad_state,
  frame_solver_limit
};
