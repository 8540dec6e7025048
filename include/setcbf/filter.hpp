#pragma once

#include <functional>
#include <memory>

#include "setcbf/design.hpp"
#include "setcbf/types.hpp"

namespace setcbf {

namespace internal {
class Engine;
}  // namespace internal

/// What a step did (docs/filter.md). The input is finite and within its limits under every status.
enum class Status : int {
  passed = 0,        ///< The request, bit for bit.
  modified = 1,      ///< The nearest admissible input that meets the barrier condition.
  best_effort = 2,   ///< None meets it: the nearest of those with the largest next barrier value.
                     ///< Or a measurement is beyond what the problem allows.
  bad_request = 3,   ///< The request or `s` was unusable; a stand-in was filtered.
  bad_state = 4,     ///< The state was not finite; the input is the equilibrium's, or near it.
  solver_limit = 5,  ///< The solve ended early. With h >= 0: safe, perhaps not nearest.
};

const char* to_string(Status status);

struct Result {
  Vector u;
  double h = 0;  ///< The barrier at the given state: 1 at the equilibrium, 0 on the boundary.
  Status status = Status::passed;
};

/// A safety filter. It owns its workspace, so use one per thread; no step allocates.
class Filter {
 public:
  explicit Filter(const Design& design);
  Filter(const Filter& other);
  Filter(Filter&& other) noexcept;
  Filter& operator=(Filter other) noexcept;
  ~Filter();

  /// One cycle. The result lives until the next call. Throws InputError for a wrong length only.
  /// Here and below, `x` holds the states and then the measured parameters.
  const Result& operator()(const VectorView& x, const VectorView& u_des);
  const Result& operator()(const VectorView& x, const VectorView& u_des, double s);

  /// The same on the caller's arrays, which must have the plant's sizes. `u` may be `u_des`.
  Status step(const double* x, const double* u_des, double s, double* u, double* h);

  /// The barrier at the undisturbed state after the last step. NaN before the first step and
  /// after `bad_state`. Later steps do not depend on whether it is called.
  double h_next();

  /// The barrier at a state, with the inputs remembered now. Later steps do not depend on it.
  double barrier(const VectorView& x);

  /// The `s` of calls that give none. It starts as the design's, and must be in (0, 1].
  double s() const { return s_; }
  void set_s(double s);

  /// Replaces the design's alpha by `s * alpha(h)`, for an extended class-K function: increasing,
  /// with alpha(0) = 0. A value of the wrong sign, or NaN, counts as 0, so that no function can
  /// cost the guarantee. An empty function restores the design's.
  void set_alpha(std::function<double(double)> alpha);

  /// With a delay or a rate limit: the inputs returned last, oldest first, end to end.
  Vector memory() const;
  /// Throws InputError unless each input is within its limits.
  void set_memory(const VectorView& inputs);
  /// With a measurement error: the estimate starts afresh from the next measurement.
  void forget_estimate();
  /// Returns the memory to the equilibrium input, and forgets the estimate and the warm start.
  void reset();

  const Design& design() const { return design_; }

 private:
  friend struct internal::Access;

  Design design_;
  std::unique_ptr<internal::Engine> engine_;
  std::function<double(double)> alpha_;
  double s_;
  Result result_;
};

}  // namespace setcbf
