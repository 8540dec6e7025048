#pragma once

#include <limits>
#include <vector>

#include "base/eigen_kernels.hpp"
#include "setcbf/types.hpp"

namespace setcbf::internal {

using Index = Eigen::Index;
using IndexMatrix = Eigen::MatrixXi;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// A bound on the relative rounding error of a sum of this many products (Higham, 2002).
constexpr double rounding_share(Index terms) {
  return static_cast<double>(terms + 2) * std::numeric_limits<double>::epsilon() / 2;
}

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

inline SparseVector nonzeros(const Vector& values) {
  SparseVector result;
  for (int i = 0; i < values.size(); ++i) {
    if (values(i) == 0) continue;
    result.indices.push_back(i);
    result.values.push_back(values(i));
  }
  return result;
}

/// Calls `progress` if there is one.
inline void report(const Progress& progress, std::string_view stage, double fraction) {
  if (progress) progress(stage, fraction);
}

}  // namespace setcbf::internal
