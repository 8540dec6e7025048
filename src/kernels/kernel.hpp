#pragma once

#include "runtime/halfspace_data.hpp"
#include "runtime/oracles/implicit_data.hpp"
#include "runtime/schedule_data.hpp"

namespace setcbf::internal {

/// The class-K function before `s` scales it: `custom` where there is one, else a power.
struct Alpha {
  double power = 1;
  double (*custom)(const void* context, double h) = nullptr;
  const void* context = nullptr;

  SETCBF_INLINE double operator()(double h) const {
    return power == 1 && custom == nullptr ? h : curved(h);
  }

  double curved(double h) const;
};

/// One way to run a step on the host. All that lasts between steps lives in the arena that it was
/// built on, which is how a filter is copied. No member allocates or throws.
class Kernel {
 public:
  Kernel();
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;
  virtual ~Kernel();

  /// Comes before the first step.
  virtual void reset() = 0;

  /// In the user's units; returns a status code. `u` may be `u_des`.
  virtual int step(const double* x, const double* u_des, double s, const Alpha& alpha, double* u,
                   double* h) = 0;

  /// The normalised, undisturbed state after the last step, which was not `bad_state`.
  virtual void next_state(double* y) const = 0;

  /// Of a normalised state. It may spoil the warm start and `next_state`.
  virtual double gauge(const double* y) = 0;

  /// The remembered inputs, oldest first, in the user's units, for the caller to read or change.
  virtual double* memory() = 0;

  /// Called after the memory was changed.
  virtual void forget_prediction() {}

  /// Of the last step.
  virtual int iterations() const { return 0; }

  /// Of the oracle in the last step. After a fallback it may be far too many.
  virtual int pivots() const { return 0; }

  /// The multiply-adds of an implicit set's solves since `reset`.
  virtual double solver_work() const { return 0; }

  /// Of a schedule: the cell that the members above count from, and a move to another.
  virtual int cell() const { return 0; }
  virtual void enter(int /*cell*/) {}
};

using ListedCell = runtime::CellData<double, runtime::HalfspaceData>;
using ImplicitCell = runtime::CellData<double, runtime::ImplicitData>;

// Each file in this folder defines one of these in both namespaces, for one kind of data. The
// caller owns the result, and keeps the data and the arena's arrays alive.
namespace portable {
template <class Data>
Kernel* new_kernel(const runtime::FilterData<double>& filter, const Data& set,
                   runtime::Arena<double>& arena);
Kernel* new_kernel(const runtime::GridData<double>& grid, const ListedCell* cells,
                   runtime::Arena<double>& arena);
Kernel* new_kernel(const runtime::GridData<double>& grid, const ImplicitCell* cells,
                   runtime::Arena<double>& arena);
}  // namespace portable
namespace avx2 {
template <class Data>
Kernel* new_kernel(const runtime::FilterData<double>& filter, const Data& set,
                   runtime::Arena<double>& arena);
Kernel* new_kernel(const runtime::GridData<double>& grid, const ListedCell* cells,
                   runtime::Arena<double>& arena);
Kernel* new_kernel(const runtime::GridData<double>& grid, const ImplicitCell* cells,
                   runtime::Arena<double>& arena);
}  // namespace avx2

}  // namespace setcbf::internal
