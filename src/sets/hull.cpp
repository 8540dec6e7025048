#include "sets/hull.hpp"

#include "runtime/oracles/hull_data.hpp"
#include "sets/safe_set.hpp"

namespace setcbf::internal {

std::vector<Matrix> disturbance_groups(const Disturbance& disturbance) {
  // Part of the file format.
  constexpr Index kLargestGroup = 1 << runtime::HullData<double>::kGroupedEdges;
  std::vector<Matrix> groups;
  for (const Matrix& part : disturbance.parts) {
    if (groups.empty() || groups.back().rows() * part.cols() > kLargestGroup) {
      groups.emplace_back(part.transpose());
      continue;
    }
    const Matrix earlier = groups.back();
    groups.back().resize(earlier.rows() * part.cols(), part.rows());
    for (Index k = 0; k < part.cols(); ++k) {
      groups.back().middleRows(k * earlier.rows(), earlier.rows()) =
          earlier.rowwise() + part.col(k).transpose();
    }
  }
  return groups;
}

// y is a non-negative combination of the vertices whose weights add up to at most gamma.
Lifted lift(const Hull& set, const Plant& plant) {
  const auto n = static_cast<int>(plant.states());
  Lifted lifted;
  lifted.states = n;
  lifted.hidden = set.size();
  for (int j = 0; j < n; ++j) lifted.equations.push_back({{{j}, {-1}}, 0});
  Lifted::Row total{{}, 1};
  for (int k = 0; k < set.size(); ++k) {
    lifted.inequalities.push_back({{{n + k}, {-1}}, 0});
    total.terms.indices.push_back(n + k);
    total.terms.values.push_back(1);
    for (int j = 0; j < n; ++j) {
      if (set.vertices(k, j) == 0) continue;
      lifted.equations[j].terms.indices.push_back(n + k);
      lifted.equations[j].terms.values.push_back(set.vertices(k, j));
    }
  }
  lifted.inequalities.push_back(std::move(total));
  return lifted;
}

}  // namespace setcbf::internal
