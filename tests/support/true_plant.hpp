#pragma once

#include <deque>
#include <vector>

#include "setcbf/problem.hpp"

namespace setcbf::test {

/// A problem's plant, sampled and judged here with none of the library's code. Its disturbance and
/// its measurement error, if it has them, must be boxes.
class TruePlant {
 public:
  explicit TruePlant(const Problem& problem);

  /// Becomes another plant of the same sizes, for one sample of a course of parameters. Its limits
  /// are those of `start`, and it moves as each of `parts` does for an equal share of the sample.
  void vary(const Problem& start, const std::vector<System>& parts);
  /// The limits on the state at the end of that sample.
  void limit_next_state(const Problem& end);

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

  /// The same points as values of w.
  const Matrix& w_corners() const { return w_corners_; }
  const Vector& w_centre() const { return w_centre_; }

  /// Under `between_samples`, whether the limits hold at 50 points of the step that was applied.
  bool course_holds(const Vector& w);
  /// The largest size of each state at any sample or such point so far.
  const Vector& peaks() const { return peaks_; }

  /// The bounds on the measurement error; 0 without one.
  const Vector& lowest_error() const { return lowest_error_; }
  const Vector& highest_error() const { return highest_error_; }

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

  void take_limits(const Problem& problem);
  void take_transition(const Matrix& joint);

  /// The nearest float to a constant input stands for that constant.
  Vector as_meant(Vector u) const;

  Matrix A_, B_, C_, D_, corners_, w_corners_;
  std::vector<Matrix> parts_;  // take [x; u; 1; w] through one of those 50 parts, each in its turn
  Vector offset_, centre_, w_centre_, lowest_error_, highest_error_, peaks_, acting_;
  Rows state_limits_, next_limits_, input_limits_, rate_limits_, output_limits_;
  int delay_;
  bool remembers_;
  std::deque<Vector> pending_;
  Vector x_, next_, last_, change_;
};

}  // namespace setcbf::test
