#pragma once

#include <deque>

#include "setcbf/problem.hpp"

namespace setcbf::test {

/// A problem's plant, sampled and judged here with none of the library's code. Its disturbance, if
/// it has one, must be a box.
class TruePlant {
 public:
  explicit TruePlant(const Problem& problem);

  /// `rest` stands for the inputs before the first step.
  void start(const Vector& x, const Vector& rest);
  const Vector& state() const { return x_; }

  /// The inputs that a filter remembers, oldest first.
  const std::deque<Vector>& memory() const { return pending_; }

  /// Takes in an input, and finds the undisturbed next state. False when it or an output breaks a
  /// limit.
  bool apply(const Vector& u);
  const Vector& undisturbed() const { return next_; }

  /// What each corner of the disturbance adds to the next state, and what its centre does.
  const Matrix& corners() const { return corners_; }
  const Vector& centre() const { return centre_; }

  /// Completes the step. False when the state then breaks a limit, by plain comparison.
  bool advance(const VectorView& push);

 private:
  struct Rows {
    Matrix H;
    Vector h;

    bool hold(const Vector& value) const;
  };

  static Rows rows_of(const Region& region, std::vector<std::string> names, Eigen::Index size,
                      char letter);

  /// The nearest float to a constant input stands for that constant.
  Vector as_meant(Vector u) const;

  Matrix A_, B_, C_, D_, corners_;
  Vector offset_, centre_;
  Rows state_limits_, input_limits_, rate_limits_, output_limits_;
  int delay_;
  bool remembers_;
  std::deque<Vector> pending_;
  Vector x_, next_, last_, change_;
};

}  // namespace setcbf::test
