#include "simulate/disturbances.hpp"

#include <algorithm>

#include "filter/make_design.hpp"

namespace setcbf::internal {

DisturbanceSource::DisturbanceSource(const Design& design, Disturbances kind, bool filtered)
    : model_(model_of(design)), kind_(kind) {
  if (kind != Disturbances::worst_case) return;
  const auto* polytope = as_polytope(record_of(design).set);
  const Matrix& limits = model_.plant.state_rows;
  has_rows_ = filtered ? polytope != nullptr : limits.rows() > 0;
  if (!has_rows_) return;
  rows_ = (filtered ? polytope->rows : limits) * model_.scale.cwiseInverse().asDiagonal();
  w_support_ = model_.sampled.disturbance.support(rows_.leftCols(model_.sampled.A.rows()));
}

void DisturbanceSource::start(std::uint64_t seed) {
  random_ = Random(seed);
  corner_.assign(model_.sampled.disturbance.parts.size(), 0);
}

void DisturbanceSource::disturb(Vector& next, const Vector& memory, Filter& filter) {
  if (kind_ == Disturbances::none) return;
  if (kind_ == Disturbances::random) {
    add_random(next);
  } else if (has_rows_) {
    add_worst_for_rows(next, memory);
  } else {
    add_worst_for_barrier(next, filter);
  }
}

// Uniform on a segment, and so on a box. A larger part gets a point on a random chord.
void DisturbanceSource::add_random(Vector& next) {
  for (const Matrix& points : model_.sampled.disturbance.parts) {
    const Index count = points.cols();
    const Index first = random_.below(count);
    const Index second = count > 1 ? (first + 1 + random_.below(count - 1)) % count : first;
    next += points.col(first) + random_.uniform() * (points.col(second) - points.col(first));
  }
}

void DisturbanceSource::add_worst_for_rows(Vector& next, const Vector& memory) {
  Vector state(model_.origin.size());
  state.head(next.size()) = next;
  state.tail(memory.size()) = memory;
  Index worst = 0;
  (rows_ * (state - model_.origin) + w_support_).maxCoeff(&worst);
  next += model_.sampled.disturbance.furthest(rows_.row(worst).head(next.size()).transpose());
}

// Without facets the worst corner would take an exponential search. This descends part by part
// from the last step's corner, to one that no change of a single part makes worse.
void DisturbanceSource::add_worst_for_barrier(Vector& next, Filter& filter) {
  constexpr int kMostSweeps = 4;
  const std::vector<Matrix>& parts = model_.sampled.disturbance.parts;
  const Vector undisturbed = next;
  const auto at_corner = [&] {
    next = undisturbed;
    for (std::size_t p = 0; p < parts.size(); ++p) next += parts[p].col(corner_[p]);
    return filter.barrier(next);
  };
  double least = at_corner();
  bool improved = true;
  for (int sweep = 0; improved && sweep < kMostSweeps; ++sweep) {
    improved = false;
    for (std::size_t p = 0; p < parts.size(); ++p) {
      const Index start = corner_[p];
      Index best = start;
      for (corner_[p] = 0; corner_[p] < parts[p].cols(); ++corner_[p]) {
        const double h = corner_[p] == start ? least : at_corner();
        if (h < least - 1e-12) {
          least = h;
          best = corner_[p];
        }
      }
      corner_[p] = best;
      improved = improved || best != start;
    }
  }
  at_corner();
}

}  // namespace setcbf::internal
