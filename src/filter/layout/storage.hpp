#pragma once

#include <deque>
#include <vector>

#include "base/types.hpp"
#include "base/workspace.hpp"
#include "runtime/common/data.hpp"

namespace setcbf::internal {

/// Owns the arrays that the runtime's data structs point to.
class Storage {
 public:
  Storage() = default;
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;

  /// Column after column.
  runtime::Array<double> keep(const Matrix& values);
  runtime::Array<int> keep_integers(const std::vector<int>& values);

  /// With each column padded for the vector units.
  runtime::Table<double> table(const Matrix& values);

  runtime::SparseRows<double> sparse(const std::vector<SparseVector>& rows);
  runtime::SparseRows<double> sparse(const Matrix& rows);

 private:
  std::deque<AlignedNumbers<>> reals_;
  std::deque<std::vector<int>> integers_;
};

}  // namespace setcbf::internal
