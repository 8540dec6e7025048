#include "simulate/signals/disturbances.hpp"

#include "base/linalg.hpp"
#include "filter/make_design.hpp"

namespace setcbf::internal {

DisturbanceSource::DisturbanceSource(const Design& design, const MovingPlant& plant,
                                     Disturbances kind, bool filtered)
    : model_(model_of(design)), kind_(kind) {
  point_.setZero(model_.actual.A.rows() + plant.held().E.cols());
  if (kind == Disturbances::worst_case) {
    const auto* polytope =
        design.summary().cells == 1 ? as_polytope(record_of(design).set) : nullptr;
    const Matrix& limits = model_.plant.state_rows;
    has_rows_ = filtered ? polytope != nullptr : limits.rows() > 0;
    if (has_rows_)
      rows_ = (filtered ? polytope->rows : limits) * model_.scale.cwiseInverse().asDiagonal();
  }
  follow(plant);
}

void DisturbanceSource::follow(const MovingPlant& plant) {
  if (kind_ == Disturbances::none) return;
  const Matrix& effect = plant.transition().E;
  const Disturbance& region = plant.held().region;
  region_ = region.mapped(stack(effect, Matrix::Identity(effect.cols(), effect.cols())));
  if (has_rows_) w_support_ = region.mapped(effect).support(rows_.leftCols(effect.rows()));
}

void DisturbanceSource::start(std::uint64_t seed) {
  random_ = Random(seed);
  search_.start();
}

void DisturbanceSource::disturb(Vector& next, const Vector& memory, const StateCost& barrier) {
  if (kind_ == Disturbances::none) return;
  point_.setZero();
  point_.head(next.size()) = next;
  if (kind_ == Disturbances::random) {
    add_random_point(region_, random_, point_);
  } else if (has_rows_) {
    add_worst_for_rows(memory);
  } else {
    search_.add_least([&](const Vector& at) { return barrier(at.head(next.size())); }, point_);
  }
  next = point_.head(next.size());
}

void DisturbanceSource::add_worst_for_rows(const Vector& memory) {
  const Index n = model_.actual.A.rows();
  const Vector state = stack(point_.head(n), memory);
  Index worst = 0;
  (rows_ * (state - model_.origin) + w_support_).maxCoeff(&worst);
  Vector direction = Vector::Zero(point_.size());
  direction.head(n) = rows_.row(worst).head(n);
  point_ += region_.furthest(direction);
}

}  // namespace setcbf::internal
