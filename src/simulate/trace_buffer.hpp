#pragma once

#include <vector>

#include "base/types.hpp"
#include "setcbf/simulate.hpp"

namespace setcbf::internal {

/// One step of a loop or one row of a log.
struct Sample {
  std::int64_t step;
  const VectorView& x;
  const VectorView& u_des;
  const VectorView& u;
  double h;
  Status status;
  const Vector& course;  ///< As a row of `Trace::course`.
  const VectorView& parameters;
};

/// Keeps a run of unknown length in bounded memory. Beyond its capacity it cuts time into equal
/// stretches, and keeps of each the samples where some signal is least or greatest.
class TraceBuffer {
 public:
  /// A capacity that cannot hold the peaks of all the signals is raised, unless it is 0.
  TraceBuffer(Index states, Index inputs, Index parameters, Index capacity);

  /// Precondition: the steps increase.
  void add(const Sample& sample, double margin);

  Trace finish();

 private:
  Index size() const { return static_cast<Index>(steps_.size()); }
  void thin();
  void mark_peaks(Index begin, Index end, std::vector<bool>& keep) const;

  Index states_;
  Index inputs_;
  Index parameters_;
  Index signals_;  ///< x, u_des, u, the parameters, the margin, h and the status.
  Index capacity_;
  std::int64_t stretch_ = 1;  ///< A power of two, so that longer stretches join shorter ones.
  std::vector<std::int64_t> steps_;
  Index width_;                 ///< The signals, and then the course.
  std::vector<double> values_;  ///< Sample by sample.
};

/// The trace with at most `capacity` samples, and all its peaks.
Trace thinned(const Trace& trace, Index capacity);

}  // namespace setcbf::internal
