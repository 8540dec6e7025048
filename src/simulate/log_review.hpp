#pragma once

#include "simulate/recorder.hpp"

namespace setcbf::internal {

/// Collects the filtered rows of a recorded log as a Simulation that has no unfiltered run.
class LogReview {
 public:
  LogReview(const Design& design, double s);

  /// `seconds` is the time that the step took.
  void add(const VectorView& x, const VectorView& u_des, const VectorView& u, double h,
           Status status, double seconds);

  Simulation finish();

 private:
  Design design_;
  Recorder recorder_;
  std::int64_t rows_ = 0;
};

}  // namespace setcbf::internal
