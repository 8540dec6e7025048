#pragma once

#include <cstddef>
#include <deque>
#include <vector>

#include "base/types.hpp"
#include "runtime/data.hpp"

namespace setcbf::internal {

/// Zeros that start on a cache line.
class AlignedNumbers {
 public:
  explicit AlignedNumbers(std::size_t count = 0) : lines_(count / kPerLine + 1) {}
  double* data() { return reinterpret_cast<double*>(lines_.data()); }

 private:
  static constexpr std::size_t kPerLine = 8;
  struct alignas(64) Line {
    double numbers[kPerLine];
  };
  std::vector<Line> lines_;
};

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
  std::deque<AlignedNumbers> reals_;
  std::deque<std::vector<int>> integers_;
};

}  // namespace setcbf::internal
