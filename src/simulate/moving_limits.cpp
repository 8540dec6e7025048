#include "simulate/moving_limits.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "filter/make_design.hpp"

namespace setcbf::internal {

MovingLimits::MovingLimits(const Design& design)
    : design_(design),
      cell_(design),
      problem_(design.problem()),
      parameters_(problem_),
      plant_(model_of(design).actual) {
  vary_ = std::any_of(problem_.expressions.begin(), problem_.expressions.end(),
                      [](const Expression& one) {
                        return starts_with(one.key, "constraints.") || one.key == "system.C" ||
                               one.key == "system.D";
                      });
  // The limits depend on neither, and each point is then much quicker.
  problem_.system.time = Time::discrete;
  problem_.disturbance.reset();
  move_to(Vector());
}

bool MovingLimits::move_to(const VectorView& first) {
  if (!vary_) return false;
  Vector point = parameters_.middle();
  point.head(first.size()) = first;
  point = point.cwiseMax(parameters_.lower()).cwiseMin(parameters_.upper());
  if (point_.size() > 0 && point == point_) return false;
  point_ = point;
  parameters_.apply(point_, problem_);
  plant_ = sample(problem_);
  cell_ = cell_at(design_, point_.head(parameters_.measured()));
  return true;
}

const Frame& MovingLimits::frame() const {
  return model_of(cell_).frame;
}

}  // namespace setcbf::internal
