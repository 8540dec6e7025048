// The ways in which a design's filter runs, behind one interface.
#pragma once

#include <memory>

#include "setcbf/codegen.hpp"
#include "setcbf/filter.hpp"

namespace setcbf::test {

class Backend {
 public:
  virtual ~Backend() = default;
  virtual void reset() = 0;

  /// Returns the remembered inputs to the equilibrium's and forgets the estimate, but keeps the
  /// solver's progress.
  virtual void rest_memory() = 0;

  virtual Status step(const double* x, const double* u_des, double s, double* u, double* h) = 0;

  /// How many measurements its estimator could not explain, where that can be seen.
  virtual std::int64_t restarts() const { return 0; }
};

/// The library's own Filter.
std::unique_ptr<Backend> on_host(const Design& design);

/// The source of an online filter with the data that code generation would print, without calling
/// a compiler. The solver's answer is spoilt in a share `spoilt` of the steps. Throws Refusal as
/// `generate_code` does.
std::unique_ptr<Backend> on_runtime(const Design& design, Precision precision, double spoilt = 0);

/// The source of any filter on numbers that count. `most` rises to the multiply-adds of each step.
std::unique_ptr<Backend> counting(const Design& design, double& most, double spoilt = 0);

/// Generated code, compiled by `cc` and loaded. Throws Refusal as `generate_code` does, and
/// std::runtime_error when it does not compile or fails its self-test.
std::unique_ptr<Backend> compiled(const Design& design, Precision precision);

}  // namespace setcbf::test
