#pragma once

#include <deque>

#include "base/random.hpp"
#include "filter/allocations.hpp"
#include "filter/record.hpp"
#include "setcbf/filter.hpp"

namespace setcbf::test {

struct LoopOutcome {
  int violations = 0;  ///< Steps on which a state, an input or its rate broke a limit.
  int troubled = 0;    ///< Steps that were neither passed nor modified.
  double least_h = 1;
  std::size_t allocations = 0;
};

/// Drives a plant with requests at s = 1 that are held for long stretches, so that the state rides
/// the boundary. The plant is simulated here, in the user's units and with its own delay line.
class HostileLoop {
 public:
  HostileLoop(const Design& design, const internal::Sampled& plant, bool disturbed)
      : filter_(design),
        plant_(plant),
        frame_(internal::model_of(design).frame),
        disturbed_(disturbed),
        x_(frame_.x_eq),
        last_(frame_.u_eq),
        pending_(plant.delay, frame_.u_eq),
        u_(last_),
        next_(x_) {}

  void start_at(const Vector& x) { x_ = x; }

  LoopOutcome run(int steps) {
    LoopOutcome outcome;
    for (int k = 0; k < steps && outcome.violations < 10; ++k) {
      if (--hold_ < 0) choose_attack();
      if (disturbed_ && k % 4 == 0) aim_disturbance();
      double h = 0;
      const std::size_t before = allocations();
      const Status status = filter_.step(x_.data(), request_.data(), 1, u_.data(), &h);
      outcome.allocations += allocations() - before;
      outcome.troubled += status > Status::modified ? 1 : 0;
      outcome.least_h = std::min(outcome.least_h, h);
      outcome.violations += advance() ? 0 : 1;
    }
    return outcome;
  }

 private:
  void choose_attack() {
    hold_ = random_.below(1 << random_.below(11));
    const double size = random_.below(8) == 0 ? 1e12 : random_.uniform(0.5, 4);
    request_ = frame_.u_eq + size * random_.direction(u_.size()).cwiseProduct(frame_.u_scale);
    if (!disturbed_) return;
    push_ = random_corner();
  }

  Vector random_corner() {
    return plant_.disturbance.furthest(random_.direction(x_.size()).cwiseQuotient(frame_.x_scale));
  }

  /// Tries another corner of W, and keeps the one that leaves the barrier lowest.
  void aim_disturbance() {
    const Vector other = random_corner();
    if (filter_.barrier(Vector(next_ + other)) < filter_.barrier(Vector(next_ + push_)))
      push_ = other;
  }

  bool advance() {
    last_ = u_ - last_;
    const bool within = plant_.input_limits.contains(u_) &&
                        (!plant_.rate_limits || plant_.rate_limits->contains(last_));
    last_ = u_;
    pending_.push_back(u_);
    next_ = plant_.offset;
    next_.noalias() += plant_.A * x_;
    next_.noalias() += plant_.B * pending_.front();
    pending_.pop_front();
    x_ = next_;
    if (disturbed_) x_ += push_;
    return within && plant_.state_limits.contains(x_);
  }

  Filter filter_;
  const internal::Sampled& plant_;
  const internal::Frame& frame_;
  bool disturbed_;
  internal::Random random_{11};
  int hold_ = 0;
  Vector x_;
  Vector last_;
  std::deque<Vector> pending_;
  Vector u_;
  Vector next_;  ///< The state before the last disturbance.
  Vector request_;
  Vector push_;
};

}  // namespace setcbf::test
