#include "filter/layout/layout.hpp"

#include <cmath>

#include "base/linalg.hpp"
#include "filter/layout/budget.hpp"
#include "model/direct_plant.hpp"
#include "sets/zonotope_factors.hpp"

namespace setcbf::internal {
namespace {

/// Up to about here, a pass over a zonotope's facets is quicker than the pivots of a step.
constexpr Index kMostListedFacets = 1'500;

/// In float, each bound moves inward to the next number that float holds.
Vector representable_bounds(Vector bounds, float inward, bool single) {
  for (Index j = 0; single && j < bounds.size(); ++j) {
    if (std::isinf(bounds(j))) continue;
    constexpr double kLargest = std::numeric_limits<float>::max();
    const auto rounded = static_cast<float>(std::clamp(bounds(j), -kLargest, kLargest));
    const bool outside = inward > 0 ? rounded < bounds(j) : rounded > bounds(j);
    bounds(j) = outside ? std::nextafter(rounded, inward) : rounded;
  }
  return bounds;
}

runtime::RegionData<double> lay_out_region(const Limits& limits, const Vector& origin, bool single,
                                           const Layout& layout) {
  constexpr float kUp = std::numeric_limits<float>::infinity();
  // A constant becomes the nearest float, as the equilibrium's input does.
  const auto inward = [&](const Vector& bounds, float way) {
    return layout.storage.keep((limits.lower.array() == limits.upper.array())
                                   .select(bounds, representable_bounds(bounds, way, single)));
  };
  return {inward(limits.lower, kUp), inward(limits.upper, -kUp),
          layout.storage.table(
              normalise({limits.H, limits.h, {}}, origin, layout.model.frame.u_scale))};
}

runtime::PlantData<double> lay_out_plant(bool single, const Layout& layout) {
  const Model& model = layout.model;
  const Sampled& sampled = model.sampled;
  const Plant plant = direct_plant(sampled, model.frame);
  Storage& storage = layout.storage;
  runtime::PlantData<double> data{};
  data.measured = static_cast<int>(sampled.A.rows());
  data.states = static_cast<int>(plant.states());
  data.inputs = static_cast<int>(plant.inputs());
  data.x_eq = storage.keep(model.origin);
  Vector x_gain = model.scale.cwiseInverse();
  x_gain.head(data.measured) = model.frame.x_gain();
  data.x_gain = storage.keep(x_gain);
  data.u_eq = storage.keep(model.frame.u_eq);
  data.u_gain = storage.keep(model.frame.u_scale.cwiseInverse());
  data.u_scale = storage.keep(model.frame.u_scale);
  data.A = storage.table(plant.A).columns;
  data.B = storage.keep(plant.B);
  data.input = lay_out_region(sampled.input_limits, model.frame.u_eq, single, layout);
  const Matrix outputs = output_rows(plant);
  data.outputs = {storage.table(outputs.leftCols(data.states)),
                  storage.table(outputs.rightCols(data.inputs))};
  data.rate_limited = sampled.rate_limits.has_value();
  if (sampled.rate_limits) {
    // The first change counts from the equilibrium's input, which float remembers rounded.
    Limits rate = *sampled.rate_limits;
    const Vector& rest = model.frame.u_eq;
    if (single) {
      const Vector error = (rest - rest.cast<float>().cast<double>()).cwiseAbs();
      rate.lower += error;
      rate.upper -= error;
    }
    data.rate = lay_out_region(rate, Vector::Zero(data.inputs), single, layout);
    data.change_scale = storage.keep(model.input_scale.cwiseQuotient(model.frame.u_scale));
  }
  return data;
}

/// Whether the rows alone keep two inputs within a few times their ranges.
bool has_input_polygon(const Model& model) {
  constexpr int kRays = 64;
  const Limits& limits = model.sampled.input_limits;
  if (limits.H.cols() != 2 || limits.H.rows() == 0) return false;
  const Matrix rows = normalise({limits.H, limits.h, {}}, model.frame.u_eq, model.frame.u_scale);
  for (int k = 0; k < kRays; ++k) {
    const double angle = 8 * std::atan(1.0) * k / kRays;
    if (!((rows * Vector{{std::cos(angle), std::sin(angle)}}).maxCoeff() >= 0.25)) return false;
  }
  return true;
}

/// The cost's matrix over the scaled variables, up to a factor, in each form that a step uses.
void lay_out_cost(const FilterOptions& options, double shrink, const Layout& layout,
                  runtime::TuningData<double>& tuning) {
  const Vector& u_scale = layout.model.frame.u_scale;
  const Index m = u_scale.size();
  const Matrix weights = square_or_diagonal(options.weights, m);
  // Inverting with a unit diagonal keeps inputs of very unlike units apart.
  const Vector unit = weights.diagonal().cwiseSqrt().cwiseInverse();
  const Index size = options.rho > 0 ? m + 1 : m;
  Matrix cost = Matrix::Identity(size, size);
  cost.topLeftCorner(m, m) = unit.asDiagonal() * weights * unit.asDiagonal();
  const Matrix inverse = least_squares(cost, Matrix::Identity(size, size));
  Vector spread = Vector::Constant(size, options.rho > 0 ? shrink / std::sqrt(options.rho) : 0);
  spread.head(m) = unit.cwiseQuotient(u_scale);
  spread /= std::sqrt(spread.maxCoeff()) * std::sqrt(spread.minCoeff());
  if (!(spread.maxCoeff() <= 1e50)) {
    throw InputError("filter", "the weights, rho and the inputs' ranges differ by more than 1e100");
  }
  const bool diagonal = cost.isDiagonal(0);
  cost = spread.cwiseInverse().asDiagonal() * cost * spread.cwiseInverse().asDiagonal();
  Matrix metric = spread.asDiagonal() * ((inverse + inverse.transpose()) / 2) * spread.asDiagonal();
  tuning.variables = static_cast<int>(size);
  const double heaviest = cost.diagonal().maxCoeff();
  cost = diagonal_blocks(cost, Matrix::Constant(1, 1, heaviest));
  tuning.cost = layout.storage.keep(diagonal ? Matrix(cost.diagonal()) : cost);
  tuning.metric = layout.storage.keep(metric);
  tuning.even_metric = metric.diagonal().maxCoeff() <= 100 * metric.diagonal().minCoeff();

  // An LDL' factorisation, whose pivoting keeps each entry of a direction within 1.
  Matrix directions = Matrix::Identity(size + 1, size + 1);
  Vector softness = Vector::Constant(size + 1, 1 / heaviest);
  for (Index k = 0, pivot = 0; k < size; ++k) {
    metric.diagonal().maxCoeff(&pivot);
    if (diagonal) pivot = k;
    softness(k) = metric(pivot, pivot);
    const Vector direction = metric.col(pivot) / softness(k);
    directions.col(k).head(size) = direction;
    metric -= softness(k) * direction * direction.transpose();
    metric.row(pivot).setZero();
    metric.col(pivot).setZero();
  }
  if (!(softness.minCoeff() > 0 && directions.allFinite()))
    throw InputError("filter.weights", "is too near to a singular matrix to compute with");
  tuning.directions = layout.storage.table(directions.transpose()).columns;
  tuning.softness = layout.storage.table(softness).columns;
}

}  // namespace

runtime::FilterData<double> lay_out_filter(const FilterOptions& options, double shrink,
                                           const SetTables& set, const Numerics& numerics,
                                           const Layout& layout) {
  runtime::TuningData<double> tuning{};
  lay_out_cost(options, shrink, layout, tuning);
  tuning.s = options.s;
  tuning.power = options.power;
  tuning.shrink = shrink;
  tuning.inverse_shrink = 1 / shrink;
  tuning.robust = layout.robust;
  tuning.reuse_gauge = options.reuse_gauge;
  tuning.input_polygon = has_input_polygon(layout.model);
  tuning.margin = numerics.margin;
  tuning.tolerance = numerics.tolerance;
  tuning.input_tolerance = numerics.input_tolerance;
  tuning.limit_margin = numerics.limit_margin;
  tuning.conflict_tolerance = numerics.conflict_tolerance;
  // A rise then exceeds the least one by at most this. Float cannot tell smaller ones from
  // rounding.
  const double resolution = numerics.single ? numerics.conflict_tolerance : numerics.margin / 100;
  tuning.price = 2 * tuning.variables / resolution;
  const Budget budget = divide_budget(options, set, numerics, layout);
  tuning.iteration_bound = budget.solver;
  tuning.pivots = budget.pivots;

  runtime::CheckData<double> check{};
  check.safe_level = numerics.safe_level;
  check.extent = layout.storage.keep(numerics.input_extent);
  check.gain = layout.storage.keep(numerics.input_gain);
  check.rounding = numerics.input_rounding;
  check.limit_gain = numerics.limit_gain;
  check.bounded = numerics.inputs_bounded;
  check.search_tolerance = numerics.search_tolerance;
  check.search_bound = budget.search;
  check.creep = !numerics.covered && std::isfinite(set.rounding.settling) ? 2 * numerics.tolerance
                                                                          : kInfinity;
  runtime::PlantData<double> plant = lay_out_plant(numerics.single, layout);
  plant.open = layout.storage.keep(set.open);
  return {plant, tuning, check};
}

SetTables lay_out_set(const SafeSet& any, bool may_list, const Layout& layout) {
  return match(
      any, [&](const Polytope& set) { return lay_out(set, layout); },
      [&](const Hull& set) { return lay_out(set, layout); },
      [&](const Zonotope& set) {
        Polytope listed;
        const Index most = std::max(kMostListedFacets, 4 * set.size());
        if (may_list) listed.rows = list_facets(segments(set), most).value_or(Matrix());
        return listed.size() > 0 ? lay_out(listed, layout) : lay_out(set, layout);
      },
      [&](const Predictive& set) { return lay_out(set, layout); },
      [&](const Implicit& set) { return lay_out(set, layout); });
}

}  // namespace setcbf::internal
