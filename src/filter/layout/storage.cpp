#include "filter/layout/storage.hpp"

#include <algorithm>

#include "runtime/common/pack.hpp"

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

runtime::SparseRows<double> Storage::sparse(const std::vector<SparseVector>& rows) {
  std::vector<int> starts{0};
  SparseVector all;
  for (const SparseVector& row : rows) {
    all.indices.insert(all.indices.end(), row.indices.begin(), row.indices.end());
    all.values.insert(all.values.end(), row.values.begin(), row.values.end());
    starts.push_back(static_cast<int>(all.indices.size()));
  }
  return {keep_integers(starts), keep_integers(all.indices),
          keep(Vector::Map(all.values.data(), starts.back()))};
}

runtime::SparseRows<double> Storage::sparse(const Matrix& rows) {
  std::vector<SparseVector> lists;
  for (Index i = 0; i < rows.rows(); ++i) lists.push_back(nonzeros(rows.row(i)));
  return sparse(lists);
}

}  // namespace setcbf::internal
