#pragma once

#include "simulate/recorder.hpp"

namespace setcbf::internal {

/// Collects the filtered rows of a recorded log as a Simulation that has no unfiltered run.
class LogReview {
 public:
  LogReview(const Design& design, double s);

  /// `x` is as the filter takes it. `seconds` is the time that the step took. Limits are judged
  /// with the uncertain parameters, which a log lacks, at the middle of their ranges.
  void add(const VectorView& x, const VectorView& u_des, const VectorView& u, double h,
           Status status, double seconds);

  Simulation finish();

 private:
  Design design_;
  MovingLimits limits_;
  Recorder recorder_;
  std::int64_t rows_ = 0;
};

}  // namespace setcbf::internal
