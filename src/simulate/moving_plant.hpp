#pragma once

#include "model/parameters/parameters.hpp"
#include "model/sampled.hpp"
#include "setcbf/design.hpp"

namespace setcbf::internal {

/// x+ = A x + B u + offset + E w, with w in `HeldPlant::region`.
struct Transition {
  Matrix A;
  Matrix B;
  Vector offset;
  Matrix E;
};

/// The user's plant as its parameters move. It is sampled afresh at each point, and shares nothing
/// with the enclosure that the proof uses.
class MovingPlant {
 public:
  explicit MovingPlant(const Design& design);

  /// The point at this share of a sample that goes from one point to the next. Only a parameter
  /// with a rate, in a continuous plant, moves within a sample.
  Vector within(const Vector& from, const Vector& to, double share) const;

  /// Takes the plant at the middle of that sample. Returns whether it may have changed.
  bool move(const Vector& from, const Vector& to);

  const Transition& transition() const { return transition_; }
  const Problem& problem() const { return problem_; }
  const HeldPlant& held() const { return held_; }

 private:
  Problem problem_;
  Parameters parameters_;
  HeldPlant held_;
  Vector shift_;  ///< Of the disturbance's region, which is part of the offset.
  Vector point_;
  Transition transition_;
};

}  // namespace setcbf::internal
