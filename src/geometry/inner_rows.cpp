#include "geometry/inner_rows.hpp"

#include <algorithm>
#include <queue>

#include "geometry/dense_program.hpp"

namespace setcbf::internal {

// A row's depth only falls as rows are picked. So an old depth is a bound, and only the row that
// seems deepest is measured again.
InnerRows inner_rows(const Matrix& rows, Index most) {
  constexpr double kDeepest = 1e3;
  constexpr double kImplied = 1 + 1e-12;
  if (rows.rows() <= most) return {rows};
  DenseProgram picked(Matrix(0, rows.cols()));
  const auto depth_of = [&](Index row) {
    const bool solved =
        picked.maximize(rows.row(row), kDeepest, 1) == DenseProgram::Outcome::optimal;
    return solved ? picked.value() : kDeepest;
  };
  std::priority_queue<std::pair<double, Index>> waiting;
  for (Index i = 0; i < rows.rows(); ++i) waiting.emplace(kDeepest, i);
  while (!waiting.empty()) {
    const Index row = waiting.top().second;
    waiting.pop();
    const double depth = depth_of(row);
    if (depth <= kImplied) continue;
    // Near enough to the deepest will do, which saves most of the programs.
    const bool full = picked.size() >= most && depth < kDeepest;
    const double others = waiting.empty() ? 1 : waiting.top().first;
    if (full && depth >= others) return {depth * kImplied * picked.rows(), depth * kImplied};
    if (!full && depth - 1 >= (others - 1) / 2) {
      // Of the rows that cut the furthest point off, the highest there is no redundant one.
      Index highest = row;
      (rows * picked.point()).maxCoeff(&highest);
      picked.add_row(rows.row(depth < kDeepest || picked.size() < most ? highest : row));
    }
    waiting.emplace(depth, row);
  }
  return {picked.rows()};
}

}  // namespace setcbf::internal
