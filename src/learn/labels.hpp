// Labels from the exact gauge. The gauge is homogeneous, so a state on the boundary of the set
// labels its whole ray.
#pragma once

#include <cstdint>

#include "base/random.hpp"
#include "model/model.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

/// Keeps references to the set and the model.
class Labeller {
 public:
  /// `threads` of 0 is one per core. No result depends on it.
  Labeller(const SafeSet& set, const Model& model, int threads, Progress progress);

  /// Each column moved along its ray to the boundary. Precondition: none is 0.
  Matrix to_boundary(Matrix rays) const;

  /// Boundary states, one per column: half in any direction, a quarter near the axes of the set,
  /// and a quarter where the plant takes such states, since that is where a filter looks.
  Matrix sample(Index count, Random& random) const;

  /// The set is about as round as it gets in the coordinates z with y = shape() * z.
  const Matrix& shape() const { return shape_; }

 private:
  const SafeSet& set_;
  const Model& model_;
  int threads_;
  Progress progress_;
  Matrix shape_;
};

}  // namespace setcbf::internal
