// The memory behind a runtime::Arena on the host.
#pragma once

#include <cstddef>
#include <vector>

#include "runtime/common/arena.hpp"

namespace setcbf::internal {

/// Zeros that start on a cache line.
template <class Real = double>
class AlignedNumbers {
 public:
  explicit AlignedNumbers(std::size_t count = 0) : lines_(count / kPerLine + 1) {}
  Real* data() { return reinterpret_cast<Real*>(lines_.data()); }

 private:
  static constexpr std::size_t kPerLine = 64 / sizeof(Real);
  struct alignas(64) Line {
    Real numbers[kPerLine];
  };
  std::vector<Line> lines_;
};

/// Each count is at least 1, as that of a C array must be.
struct WorkspaceSize {
  int reals = 1;
  int ints = 1;

  std::size_t bytes(std::size_t real_bytes) const {
    return reals * real_bytes + ints * sizeof(int);
  }
};

/// What `build(arena)` takes from the arena. The result of that call is dropped unused.
template <class Real = double, class Build>
WorkspaceSize workspace_size(const Build& build) {
  runtime::Arena<Real> counter;
  build(counter);
  return {counter.reals_used > 0 ? counter.reals_used : 1,
          counter.ints_used > 0 ? counter.ints_used : 1};
}

/// Starts as zeros. Assigning one of the same size keeps its address.
template <class Real = double>
class Workspace {
 public:
  explicit Workspace(WorkspaceSize size = {}) : size_(size), reals_(size.reals), ints_(size.ints) {}

  const WorkspaceSize& size() const { return size_; }

  /// A new arena over the same memory.
  runtime::Arena<Real> arena() { return {reals_.data(), ints_.data()}; }

 private:
  WorkspaceSize size_;
  AlignedNumbers<Real> reals_;
  std::vector<int> ints_;
};

}  // namespace setcbf::internal
