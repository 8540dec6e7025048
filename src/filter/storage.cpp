#include "filter/storage.hpp"

#include <algorithm>

#include "runtime/pack.hpp"

namespace setcbf::internal {

runtime::Array<double> Storage::keep(const Matrix& values) {
  double* data = reals_.emplace_back(values.size()).data();
  std::copy_n(values.data(), values.size(), data);
  return {data, static_cast<int>(values.size())};
}

runtime::Array<int> Storage::keep_integers(const std::vector<int>& values) {
  return {integers_.emplace_back(values).data(), static_cast<int>(values.size())};
}

runtime::Table<double> Storage::table(const Matrix& values) {
  const auto rows = static_cast<int>(values.rows());
  Matrix columns = Matrix::Zero(runtime::padded(rows), values.cols());
  columns.topRows(rows) = values;
  return {rows, runtime::padded(rows), keep(columns)};
}

}  // namespace setcbf::internal
