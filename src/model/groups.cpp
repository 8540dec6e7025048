#include "model/groups.hpp"

#include <algorithm>
#include <numeric>

namespace setcbf::internal {

std::vector<std::vector<Index>> coupled_groups(const Matrix& rows) {
  std::vector<Index> label(rows.cols());
  std::iota(label.begin(), label.end(), 0);
  for (Index i = 0; i < rows.rows(); ++i) {
    Index joined = -1;
    for (Index j = 0; j < rows.cols(); ++j) {
      if (rows(i, j) == 0 || label[j] == joined) continue;
      if (joined < 0) joined = label[j];
      std::replace(label.begin(), label.end(), Index{label[j]}, joined);
    }
  }
  std::vector<std::vector<Index>> groups(rows.cols());
  for (Index j = 0; j < rows.cols(); ++j) groups[label[j]].push_back(j);
  groups.erase(std::remove(groups.begin(), groups.end(), std::vector<Index>{}), groups.end());
  return groups;
}

}  // namespace setcbf::internal
