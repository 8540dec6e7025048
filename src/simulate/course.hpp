#pragma once

#include "model/model.hpp"

namespace setcbf::internal {

/// The states of a continuous plant within one sample. It shares nothing with the enclosure that
/// the proof uses.
class CoursePoints {
 public:
  static constexpr int kJudged = 64;  ///< Equal parts of a sample.
  static constexpr int kTraced = 8;

  /// Without `constraints.between_samples` there are no points.
  CoursePoints(const Problem& problem, const HeldPlant& held);

  /// `w` is a point of `HeldPlant::region`.
  void follow(const Vector& x, const Vector& u, const VectorView& w);

  /// One column for the end of each part.
  const Matrix& judged() const { return judged_; }

  /// As a row of `Trace::course`.
  const Vector& traced() const { return traced_; }

 private:
  Matrix transitions_;  // one above the other
  Vector start_;
  Matrix judged_;
  Vector traced_;
};

}  // namespace setcbf::internal
