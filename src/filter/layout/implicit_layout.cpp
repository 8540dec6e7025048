#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "filter/layout/layout.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

/// For a set whose extent is not known yet.
constexpr double kUncheckedOpenCap = 1e6;

/// The runtime's order and units of a point: entry k is `gains(k)` times component `order[k]`.
struct PointOrder {
  std::vector<int> order;
  Vector gains;
  int closed = 0;

  Matrix to_entries() const { return gains.asDiagonal() * selection(order, gains.size()); }
  Matrix from_entries() const {
    return selection(order, gains.size()).transpose() * gains.cwiseInverse().asDiagonal();
  }
};

/// Scales each state so that its largest effect on a facet is about 1.
PointOrder order_points(const Implicit& set, const Matrix& sizes) {
  const auto n = static_cast<int>(set.states.size());
  PointOrder result;
  for (const bool open : {false, true}) {
    result.closed = static_cast<int>(result.order.size());
    for (int j = 0; j < n; ++j) {
      if ((set.open[j] != 0) == open) result.order.push_back(j);
    }
  }
  for (int j = n; j < set.width(); ++j) result.order.push_back(j);
  result.gains = Vector::Ones(set.width());
  for (int k = 0; k < n; ++k) {
    const int j = result.order[k];
    const int exponent = std::ilogb(std::clamp(sizes.col(j).maxCoeff(), 1e-9, 1e9));
    result.gains(k) = std::ldexp(set.open[j] < 0 ? -1.0 : 1.0, exponent);
  }
  return result;
}

/// Block after block, each by columns.
Matrix in_blocks(const Matrix& rows) {
  constexpr Index kRows = runtime::kBlockRows;
  const Index blocks = (rows.rows() + kRows - 1) / kRows;
  Matrix table = Matrix::Zero(kRows, blocks * rows.cols());
  for (Index block = 0; block < blocks; ++block) {
    const Index count = std::min(kRows, rows.rows() - block * kRows);
    table.block(0, block * rows.cols(), count, rows.cols()) = rows.middleRows(block * kRows, count);
  }
  return table;
}

/// The rows of an implicit set as a filter uses them.
struct ImplicitRows {
  ImplicitRows(const Implicit& set, const Layout& layout)
      : dynamics(set, layout.model.plant), chains(dynamics.all()), tightest(chains.weights) {
    if (layout.robust) tightest.array() /= 1 - chains.w_supports.array();
    sizes = tightest.rowwise().maxCoeff().asDiagonal() * chains.rows.cwiseAbs();
  }

  PointDynamics dynamics;
  Chains chains;
  Matrix tightest;  ///< The weights of the robust core, or else of the set.
  Matrix sizes;     ///< Of the entries of each row's steeper facet under those weights.
};

runtime::ImplicitData<double> lay_out_rows(const Implicit& set, const ImplicitRows& rows,
                                           const Layout& layout) {
  const auto n = static_cast<Index>(set.states.size());
  const PointOrder order = order_points(set, rows.sizes);
  const Matrix to_entries = order.to_entries();
  const Matrix from_entries = order.from_entries();
  const Matrix sizes = rows.sizes * from_entries.cwiseAbs();
  Storage& storage = layout.storage;

  runtime::ImplicitData<double> data{};
  data.robust_level = layout.robust ? 1 - rows.chains.w_supports.maxCoeff() : 1;
  data.states = static_cast<int>(layout.model.plant.states());
  data.inputs = static_cast<int>(set.gain.rows());
  data.closed = order.closed;
  data.width = static_cast<int>(set.width());
  data.pivot_bound = 100 + 40 * (data.width - data.closed);
  std::vector<int> sources;
  for (Index k = 0; k < n; ++k) sources.push_back(set.states[order.order[k]]);
  data.sources = storage.keep_integers(sources);
  data.gains = storage.keep(order.gains.head(n));
  data.open_cap = kUncheckedOpenCap;
  if (layout.proof.extent.size() > 0) {
    const Vector extent = selection(sources, data.states) * layout.proof.extent;
    data.open_cap =
        2 * std::max(1.0, sizes.leftCols(n).rowwise().sum().maxCoeff() *
                              extent.cwiseProduct(order.gains.head(n).cwiseAbs()).maxCoeff());
  }

  data.rows = storage.keep(in_blocks(rows.chains.rows * from_entries));
  data.weights = storage.keep(in_blocks(rows.chains.weights));
  if (layout.robust) data.core_weights = storage.keep(in_blocks(rows.tightest));
  data.lipschitz = storage.keep(in_blocks(sizes.rowwise().norm()).colwise().maxCoeff());
  const Matrix step = stack(set.gain, to_entries * rows.dynamics.step()) * from_entries;
  data.step = storage.keep(step.transpose());
  if (set.follow.size() > 0)
    data.follow = storage.keep((set.follow * from_entries.topLeftCorner(n, n)).transpose());
  return data;
}

}  // namespace

runtime::ImplicitData<double> lay_out_oracle(const Implicit& set, const Layout& layout) {
  return lay_out_rows(set, ImplicitRows(set, layout), layout);
}

SetTables lay_out(const Implicit& set, const Layout& layout) {
  const Plant& plant = layout.model.plant;
  const ImplicitRows rows(set, layout);
  const auto n = static_cast<Index>(set.states.size());
  const Matrix pick = selection(set.states, plant.states());
  const Vector& hidden = layout.proof.hidden_extent;
  const Vector extent = stack(pick * layout.proof.extent, hidden);
  const Matrix of_hidden = rows.sizes.rightCols(set.size());

  // An error in a state counts as it stands, or after the hidden variables have followed it.
  Matrix of_states = rows.sizes.leftCols(n);
  Vector followed = Vector::Zero(set.size());
  if (set.follow.size() > 0) {
    const Matrix moved = rows.chains.rows * stack(Matrix::Identity(n, n), set.follow);
    of_states =
        of_states.cwiseMax(rows.tightest.rowwise().maxCoeff().asDiagonal() * moved.cwiseAbs());
    const Vector w = plant.disturbance.support(pick).cwiseMax(plant.disturbance.support(-pick));
    followed = hidden + static_cast<double>(n + 3) * (set.follow.cwiseAbs() * w);
  }
  // An open state matters only while the terms that make it cancel, and so are at most this large.
  for (Index j = 0; j < n; ++j) of_states.col(j) *= set.open[j] != 0 ? 3 : 1;

  SetRounding rounding;
  rounding.rows = of_states * pick;
  rounding.settling = *std::max_element(set.stages.begin(), set.stages.end());
  const auto width = static_cast<double>(set.width());
  // The second term is no error of the check. It lets the solver's tolerance pass that check.
  rounding.evaluation =
      (width / 2 + 6) * (rows.sizes * extent).maxCoeff() + 5 * (8 + hidden.maxCoeff());
  const Vector input_error = (width + 1) * (set.gain.cwiseAbs() * extent);
  const Matrix of_inputs = rounding.rows * plant.B.cwiseAbs();
  // An input that rounding has put beyond a limit is scaled back as a whole.
  const double pulled = largest_or_zero(plant.input_rows.cwiseAbs() * input_error);
  rounding.shift =
      (of_hidden * ((width + 1) * (set.dynamics.cwiseAbs() * extent) + followed) +
       of_inputs * input_error)
          .maxCoeff() +
      pulled * std::max(plant.coupled() ? 1.0 : 0.0, 2 * of_inputs.rowwise().sum().maxCoeff());
  Vector open = Vector::Zero(plant.states());
  for (Index j = 0; j < n; ++j) open(set.states[j]) = set.open[j];
  open.conservativeResize(open.isZero(0) ? 0 : layout.model.sampled.A.rows());
  return {lay_out_rows(set, rows, layout), rounding, open};
}

}  // namespace setcbf::internal
