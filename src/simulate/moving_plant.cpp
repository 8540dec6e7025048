#include "simulate/moving_plant.hpp"

#include "filter/make_design.hpp"

namespace setcbf::internal {

MovingPlant::MovingPlant(const Design& design) : problem_(design.problem()), parameters_(problem_) {
  const Model& model = model_of(design);
  const bool centred = model.frame.centred.value_or(false);
  held_ = held_plant(problem_, centred);
  if (problem_.disturbance) shift_ = split_disturbance(disturbance_limits(problem_), centred).shift;
  transition_ = {model.actual.A, model.actual.B, model.actual.offset,
                 transition_over(problem_, held_).rightCols(held_.E.cols())};
}

Vector MovingPlant::within(const Vector& from, const Vector& to, double share) const {
  Vector point = from;
  for (Index k = 0; k < point.size() && problem_.system.time == Time::continuous; ++k) {
    if (parameters_.ranged()[k].rate) point(k) += share * (to(k) - from(k));
  }
  return point;
}

bool MovingPlant::move(const Vector& from, const Vector& to) {
  if (problem_.expressions.empty()) return false;
  const Vector point = within(from, to, 0.5);
  if (point_.size() > 0 && point == point_) return false;
  point_ = point;
  parameters_.apply(point_, problem_);
  const System& system = problem_.system;
  const Index n = system.A.rows();
  const Index m = system.B.cols();
  held_.offset = system.offset.size() > 0 ? system.offset : Vector(Vector::Zero(n));
  if (problem_.disturbance) {
    if (system.E.size() > 0) held_.E = system.E;
    held_.offset += held_.E * shift_;
  }
  const Matrix all = transition_over(problem_, held_);
  transition_ = {all.leftCols(n), all.middleCols(n, m), all.col(n + m),
                 all.rightCols(held_.E.cols())};
  return true;
}

}  // namespace setcbf::internal
