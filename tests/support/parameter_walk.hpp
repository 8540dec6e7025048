// Hostile courses of a problem's parameters: at full rate, with sudden turns, and to the very ends.
#pragma once

#include <algorithm>

#include "base/random.hpp"
#include "model/parameters/parameters.hpp"

namespace setcbf::test {

class ParameterWalk {
 public:
  ParameterWalk(const Problem& problem, std::uint64_t seed)
      : problem_(problem),
        parameters_(problem),
        random_(seed),
        now_(parameters_.middle()),
        next_(now_),
        goal_(now_) {}

  bool is_empty() const { return now_.size() == 0; }
  bool is_moving() const { return now_ != next_; }
  Vector measured() const { return now_.head(parameters_.measured()); }

  Vector random_measured() {
    choose_goal();
    return goal_.head(parameters_.measured());
  }

  /// The uncertain ones start anywhere.
  void start(const Vector& measured) {
    choose_goal();
    now_ = goal_;
    now_.head(measured.size()) = measured;
    next_ = now_;
  }

  /// Decides where they are a sample later.
  void plan() {
    if (--hold_ < 0) {
      hold_ = random_.below(2 << random_.below(11));
      choose_goal();
    }
    next_ = goal_;
    for (Eigen::Index k = 0; k < now_.size(); ++k) {
      const double rate = parameters_.ranged()[k].rate.value_or(INFINITY);
      next_(k) = std::clamp(goal_(k), now_(k) - rate, now_(k) + rate);
    }
  }

  void advance() { now_ = next_; }

  /// The plain problem after this share of the sample. A parameter without a rate is held.
  const Problem& during(double share) {
    Vector point = now_;
    for (Eigen::Index k = 0; k < now_.size(); ++k) {
      if (parameters_.ranged()[k].rate && problem_.system.time == Time::continuous)
        point(k) += share * (next_(k) - now_(k));
    }
    parameters_.apply(point, problem_);
    return problem_;
  }

  const Problem& at_end() {
    parameters_.apply(next_, problem_);
    return problem_;
  }

 private:
  void choose_goal() {
    for (Eigen::Index k = 0; k < now_.size(); ++k) {
      const internal::RangedParameter& range = parameters_.ranged()[k];
      const int kind = random_.below(3);
      goal_(k) = kind == 0   ? range.lower
                 : kind == 1 ? range.upper
                             : random_.uniform(range.lower, range.upper);
    }
  }

  Problem problem_;
  internal::Parameters parameters_;
  internal::Random random_;
  Vector now_, next_, goal_;
  int hold_ = 0;
};

}  // namespace setcbf::test
