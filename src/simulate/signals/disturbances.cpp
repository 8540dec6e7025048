#include "simulate/signals/disturbances.hpp"

#include "base/linalg.hpp"
#include "filter/make_design.hpp"

namespace setcbf::internal {

DisturbanceSource::DisturbanceSource(const Design& design, Disturbances kind, bool filtered)
    : model_(model_of(design)), kind_(kind) {
  const HeldPlant held = held_plant(design.problem(), model_.frame.centred.value_or(false));
  const Index q = held.E.cols();
  const Matrix map =
      stack(transition_over(design.problem(), held).rightCols(q), Matrix::Identity(q, q));
  region_ = held.region.mapped(map);
  point_.setZero(map.rows());
  if (kind != Disturbances::worst_case) return;
  const auto* polytope = as_polytope(record_of(design).set);
  const Matrix& limits = model_.plant.state_rows;
  has_rows_ = filtered ? polytope != nullptr : limits.rows() > 0;
  if (!has_rows_) return;
  rows_ = (filtered ? polytope->rows : limits) * model_.scale.cwiseInverse().asDiagonal();
  w_support_ = model_.actual.disturbance.support(rows_.leftCols(model_.actual.A.rows()));
}

void DisturbanceSource::start(std::uint64_t seed) {
  random_ = Random(seed);
  search_.start();
}

void DisturbanceSource::disturb(Vector& next, const Vector& memory, Filter& filter) {
  if (kind_ == Disturbances::none) return;
  point_.setZero();
  point_.head(next.size()) = next;
  if (kind_ == Disturbances::random) {
    add_random_point(region_, random_, point_);
  } else if (has_rows_) {
    add_worst_for_rows(memory);
  } else {
    search_.add_least([&](const Vector& at) { return filter.barrier(at.head(next.size())); },
                      point_);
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
