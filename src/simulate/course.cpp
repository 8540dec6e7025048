#include "simulate/course.hpp"

namespace setcbf::internal {

CoursePoints::CoursePoints(const Problem& problem, const HeldPlant& held) {
  if (!problem.constraints.between_samples) return;
  const Index n = problem.system.A.rows();
  const Matrix part = transition_over(problem, held, 1.0 / kJudged);
  transitions_.resize(kJudged * n, part.cols());
  transitions_.topRows(n) = part;
  for (Index k = 1; k < kJudged; ++k) {
    Matrix later = part.leftCols(n) * transitions_.middleRows((k - 1) * n, n);
    later.rightCols(part.cols() - n) += part.rightCols(part.cols() - n);
    transitions_.middleRows(k * n, n) = later;
  }
  start_.resize(part.cols());
  judged_.resize(n, kJudged);
  traced_.resize((kTraced - 1) * n);
}

void CoursePoints::follow(const Vector& x, const Vector& u, const VectorView& w) {
  if (judged_.size() == 0) return;
  start_ << x, u, 1, w;
  Vector::Map(judged_.data(), judged_.size()).noalias() = transitions_ * start_;
  for (Index k = 1; k < kTraced; ++k)
    traced_.segment((k - 1) * x.size(), x.size()) = judged_.col(k * kJudged / kTraced - 1);
}

}  // namespace setcbf::internal
