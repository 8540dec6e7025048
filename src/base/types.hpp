#pragma once

#include <limits>
#include <vector>

#include "setcbf/types.hpp"

namespace setcbf::internal {

using Index = Eigen::Index;
using IndexMatrix = Eigen::MatrixXi;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// A vector by its non-zero entries.
struct SparseVector {
  std::vector<int> indices;
  std::vector<double> values;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("indices", self.indices);
    visit("values", self.values);
  }
};

/// Calls `progress` if there is one.
inline void report(const Progress& progress, std::string_view stage, double fraction) {
  if (progress) progress(stage, fraction);
}

}  // namespace setcbf::internal
