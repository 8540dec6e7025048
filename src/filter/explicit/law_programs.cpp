#include "filter/explicit/law_programs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/linalg.hpp"
#include "runtime/common/pack.hpp"

namespace setcbf::internal {
namespace {

/// The robust rows matter only near 1.
constexpr double kLeastDisturbedFloor = 0.25;

Matrix unpadded(const runtime::Array<double>& numbers, int rows, int stride, int columns) {
  Matrix result(rows, columns);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) result(i, j) = numbers[j * stride + i];
  }
  return result;
}

/// Appends the rows of a region of inputs, or of their changes. See LawPrograms.
void append_law_limits(std::vector<Vector>& limits, std::vector<Vector>& checks,
                       const runtime::FilterData<double>& filter, bool on_change) {
  const runtime::PlantData<double>& plant = filter.plant;
  const runtime::RegionData<double>& region = on_change ? plant.rate : plant.input;
  const int m = plant.inputs;
  const auto add = [&](const Vector& normal, double bound) {
    Vector& row = limits.emplace_back(Vector::Zero(plant.rate_limited ? 2 * m + 1 : m + 1));
    row.head(m) = normal;
    if (on_change) row.segment(m, m) = -normal;
    row(row.size() - 1) = bound;
  };
  for (int j = 0; j < m; ++j) {
    const double origin = on_change ? 0 : plant.u_eq[j];
    if (std::isfinite(region.upper[j]))
      add(Vector::Unit(m, j), (region.upper[j] - origin) * plant.u_gain[j]);
    if (std::isfinite(region.lower[j]))
      add(-Vector::Unit(m, j), (origin - region.lower[j]) * plant.u_gain[j]);
  }
  const Matrix rows = unpadded(region.rows.columns, region.rows.rows, region.rows.stride, m);
  for (Index i = 0; i < rows.rows(); ++i) {
    add(rows.row(i), 1 - filter.tuning.limit_margin);
    checks.emplace_back(limits.back()).tail(1)(0) = 1 - filter.tuning.limit_margin / 4;
  }
}

Matrix limits_on_points(const Matrix& limits, Index n, Index m) {
  Matrix rows = Matrix::Zero(limits.rows(), m + n + 2);
  rows.leftCols(m) = limits.leftCols(m);
  if (limits.cols() > m + 1) rows.middleCols(n + 1, m) = limits.middleCols(m, m);
  rows.rightCols(1) = -limits.rightCols(1);
  return rows;
}

/// level >= least.
Matrix least_level_row(double least, Index n, Index m) {
  Matrix row = Matrix::Zero(1, m + n + 2);
  row(m) = -1;
  row(m + n + 1) = least;
  return row;
}

}  // namespace

LawPrograms law_programs(const runtime::FilterData<double>& filter, const FacetRows& set) {
  const int n = filter.plant.states;
  const int m = filter.plant.inputs;
  const Matrix& facets = set.facets;
  const Matrix& normals = set.normals;
  const auto count = static_cast<int>(facets.rows());
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  const auto depends_on_input = [&](int i) { return normals.row(i).norm() > 1e-13; };

  LawPrograms law;
  const Index input_dependent =
      std::stable_partition(order.begin(), order.end(), depends_on_input) - order.begin();
  Matrix plain = Matrix::Zero(count, n + 1);
  Matrix barrier = Matrix::Zero(input_dependent, m + n + 2);
  for (int k = 0; k < count; ++k) {
    plain.row(k).head(n) = facets.row(order[k]);
    if (k < input_dependent) barrier.row(k).head(m) = normals.row(order[k]);
  }
  Matrix with_support = plain;
  for (int k = 0; k < count && filter.tuning.robust; ++k)
    with_support(k, n) = set.w_support[order[k]];
  const Index robust = filter.tuning.robust ? 1 : 0;
  law.facets = {plain, plain.topRows(input_dependent),
                with_support.topRows(robust * input_dependent),
                plain.bottomRows(count - input_dependent),
                with_support.bottomRows(robust * (count - input_dependent))};
  barrier.col(m).setConstant(-1);
  barrier.middleCols(m + 1, n) =
      plain.topLeftCorner(input_dependent, n) * unpadded(filter.plant.A, n, runtime::padded(n), n);
  // With a unit diagonal, an input in much smaller units does not count as a lost rank.
  const Matrix metric = unpadded(filter.tuning.metric, m, m, m);
  const Matrix unit = metric.diagonal().cwiseSqrt().cwiseInverse().asDiagonal();
  law.weights = unit * least_squares(unit * metric * unit, unit);

  std::vector<Vector> limits;
  std::vector<Vector> checks;
  append_law_limits(limits, checks, filter, false);
  if (filter.plant.rate_limited) append_law_limits(limits, checks, filter, true);
  law.limits = from_rows(limits, filter.plant.rate_limited ? 2 * m + 1 : m + 1);
  law.checks = from_rows(checks, law.limits.cols());
  const Matrix hard = limits_on_points(law.limits, n, m);

  const auto add = [&](LawProgram::Slot slot, const Matrix& soft, const Matrix& others) {
    law.programs.push_back({slot, stack(soft, others), soft.rows()});
  };
  const Matrix floor_rows = stack(hard, least_level_row(kLeastFloor, n, m));
  add(LawProgram::kFloor, barrier, floor_rows);
  const Matrix none(0, hard.cols());
  add(LawProgram::kMixed, barrier, hard);
  add(LawProgram::kSoft, barrier, none);
  add(LawProgram::kWithin, none, hard);
  if (filter.tuning.robust) {
    Matrix disturbed = barrier;
    disturbed.rightCols(1) = with_support.topRightCorner(input_dependent, 1);
    add(LawProgram::kDisturbedFloor, disturbed,
        stack(hard, least_level_row(kLeastDisturbedFloor, n, m)));
    disturbed.col(m).setZero();
    disturbed.rightCols(1).array() -= 1 - filter.tuning.margin;
    add(LawProgram::kRobustFloor, stack(barrier, disturbed), floor_rows);
    add(LawProgram::kRobustMixed, stack(barrier, disturbed), hard);
    add(LawProgram::kRobustSoft, stack(barrier, disturbed), none);
  }

  return law;
}

}  // namespace setcbf::internal
