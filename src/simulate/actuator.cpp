#include "simulate/actuator.hpp"

#include <algorithm>

namespace setcbf::internal {
namespace {

/// The largest share of `move` that keeps `from + share * move` within the general rows.
double share_within(const Limits& limits, const Vector& from, const Vector& move) {
  double share = 1;
  for (Index i = 0; i < limits.H.rows(); ++i) {
    const double along = limits.H.row(i).dot(move);
    if (along > 0) share = std::min(share, (limits.h(i) - limits.H.row(i).dot(from)) / along);
  }
  return std::max(share, 0.0);
}

}  // namespace

Actuator::Actuator(const MovingLimits& limits, Vector memory)
    : limits_(limits), accepted_(limits.frame().u_eq), memory_(std::move(memory)) {
  if (memory_.size() > 0) accepted_ = memory_.tail(accepted_.size());
  acting_ = accepted_;
}

bool Actuator::admits(const Vector& command) const {
  const Sampled& plant = limits_.plant();
  return command.allFinite() && plant.input_limits.contains(command) &&
         (!plant.rate_limits || plant.rate_limits->contains(command - accepted_));
}

void Actuator::accept(const Vector& command) {
  if (admits(command)) {
    accepted_ = command;
  } else {
    accepted_ = saturate(command);
  }
  const Index m = accepted_.size();
  if (limits_.plant().delay == 0) {
    acting_ = accepted_;
  } else {
    acting_ = memory_.head(m);
  }
  if (memory_.size() == 0) return;
  std::copy(memory_.data() + m, memory_.data() + memory_.size(), memory_.data());
  memory_.tail(m) = accepted_;
}

// Clips each component to its bounds, then draws back towards an input that is known to be
// admitted until the other rows hold too.
Vector Actuator::saturate(const Vector& command) const {
  const Limits& range = limits_.plant().input_limits;
  const std::optional<Limits>& rate = limits_.plant().rate_limits;
  const Vector& anchor = rate ? accepted_ : limits_.frame().u_eq;

  Vector clipped = command.allFinite() ? command : limits_.frame().u_eq;
  if (rate) clipped = clipped.cwiseMax(anchor + rate->lower).cwiseMin(anchor + rate->upper);
  clipped = clipped.cwiseMax(range.lower).cwiseMin(range.upper);
  if (admits(clipped)) return clipped;

  const Vector move = clipped - anchor;
  double share = share_within(range, anchor, move);
  if (rate) share = std::min(share, share_within(*rate, Vector::Zero(move.size()), move));
  for (const double for_rounding : {1e-14, 1e-11, 1e-8}) {
    clipped = anchor + share * (1 - for_rounding) * move;
    if (admits(clipped)) return clipped;
  }
  return anchor;
}

}  // namespace setcbf::internal
