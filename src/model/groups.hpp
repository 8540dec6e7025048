#pragma once

#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// The columns in ascending groups such that no row has entries in two groups.
std::vector<std::vector<Index>> coupled_groups(const Matrix& rows);

}  // namespace setcbf::internal
