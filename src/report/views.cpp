#include "report/views.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "filter/make_design.hpp"
#include "geometry/polyhedron.hpp"
#include "simulate/extremes.hpp"

namespace setcbf::internal {
namespace {

std::optional<PlanePoint> furthest_in_program(LinearProgram& program, const StatePair& pair,
                                              const PlanePoint& direction) {
  for (const int k : {0, 1}) program.set_cost(pair[k], -direction[k]);
  std::optional<PlanePoint> point;
  if (program.solve() == LinearProgram::Outcome::optimal) {
    point = {program.value(pair[0]), program.value(pair[1])};
  }
  for (const int k : {0, 1}) program.set_cost(pair[k], 0);
  return point;
}

void add_lifted_rows(LinearProgram& program, const std::vector<Lifted::Row>& rows, bool equations) {
  for (const Lifted::Row& row : rows) {
    LinearProgram::Terms terms;
    for (std::size_t k = 0; k < row.terms.indices.size(); ++k) {
      terms.push_back({row.terms.indices[k], row.terms.values[k]});
    }
    program.add_row(terms, equations ? row.bound : -kInfinity, row.bound);
  }
}

/// A set may have no end, so every state is held within kFarLimit.
DenseProgram dense_program(const Lifted& lifted) {
  const Index size = lifted.states + lifted.hidden;
  DenseProgram program(signed_axes(lifted.states) * Matrix::Identity(lifted.states, size) /
                       kFarLimit);
  for (const Lifted::Row& row : lifted.inequalities) {
    Vector terms = Vector::Zero(size);
    for (std::size_t k = 0; k < row.terms.indices.size(); ++k)
      terms(row.terms.indices[k]) = row.terms.values[k];
    program.add_row(terms, row.bound);
  }
  return program;
}

std::optional<PlanePoint> furthest_in_program(DenseProgram& program, const StatePair& pair,
                                              const PlanePoint& direction) {
  constexpr double kMostWork = 2e10;
  Vector cost = Vector::Zero(program.row(0).size());
  for (const int k : {0, 1}) cost(pair[k]) = direction[k];
  if (program.work() > kMostWork ||
      program.maximize(cost, 4 * kFarLimit) != DenseProgram::Outcome::optimal)
    return std::nullopt;
  return PlanePoint{program.point()(pair[0]), program.point()(pair[1])};
}

PlanePoint furthest_vertex(const Zonotope& set, const StatePair& pair,
                           const PlanePoint& direction) {
  const auto [i, j] = pair;
  const Matrix& generators = set.generators;
  const Vector center = set.center();
  PlanePoint point{center(i), center(j)};
  for (Index g = 0; g < generators.cols(); ++g) {
    const double along = direction[0] * generators(i, g) + direction[1] * generators(j, g);
    for (const int k : {0, 1}) point[k] += (along < 0 ? -1 : 1) * generators(pair[k], g);
  }
  return point;
}

PlanePoint furthest_vertex(const Hull& set, const StatePair& pair, const PlanePoint& direction) {
  const auto [i, j] = pair;
  Index best = 0;
  (direction[0] * set.vertices.col(i) + direction[1] * set.vertices.col(j)).maxCoeff(&best);
  return {set.vertices(best, i), set.vertices(best, j)};
}

}  // namespace

BarrierSlicer::BarrierSlicer(const Design& design, Vector measured)
    : filter_(design), model_(model_of(design)), measured_(std::move(measured)) {
  Random random(1);
  for (int trial = 0; trial < 8; ++trial) {
    const Vector y = random.direction(model_.actual.A.rows());
    const double gauge = 1 - barrier_at(y);
    const double near = 1 - barrier_at(y / 8);
    homogeneous_ = homogeneous_ && std::abs(8 * near - gauge) <= 1e-5 * gauge;
  }
}

double BarrierSlicer::barrier_at(const Vector& y) {
  Vector x(y.size() + measured_.size());
  x << model_.frame.x_eq + y.cwiseProduct(model_.frame.x_scale), measured_;
  return filter_.barrier(x);
}

double BarrierSlicer::crossing(const Vector& direction, double level) {
  if (homogeneous_) return (1 - level) / std::max(1 - barrier_at(direction), 1 / kFarLimit);
  double inside = 0;
  double outside = 0.5;
  while (outside < kFarLimit && barrier_at(outside * direction) > level) {
    inside = outside;
    outside *= 2;
  }
  for (int halving = 0; halving < 16; ++halving) {
    const double middle = (inside + outside) / 2;
    (barrier_at(middle * direction) > level ? inside : outside) = middle;
  }
  return (inside + outside) / 2;
}

Outline BarrierSlicer::level_line(const StatePair& pair, double level) {
  Vector y = Vector::Zero(model_.actual.A.rows());
  if (!(barrier_at(y) > level)) return {};
  return trace_by_rays([&](const PlanePoint& direction) {
    for (const int k : {0, 1}) y(pair[k]) = direction[k];
    return crossing(y, level);
  });
}

SetProjector::SetProjector(const SafeSet& set, const Plant& plant) : set_(set) {
  const auto build_program = [&] {
    const Lifted lifted = lift(set, plant);
    program_.add_variables(lifted.states, -kFarLimit, kFarLimit);
    program_.add_variables(lifted.hidden);
    add_lifted_rows(program_, lifted.inequalities, false);
    add_lifted_rows(program_, lifted.equations, true);
  };
  match(
      set, [&](const Polytope&) { build_program(); }, [](const Hull&) {}, [](const Zonotope&) {},
      [&](const Predictive&) { build_program(); },
      [&](const Implicit&) { dense_ = dense_program(lift(set, plant)); });
}

std::optional<PlanePoint> SetProjector::furthest(const StatePair& pair,
                                                 const PlanePoint& direction) {
  return match(
      set_, [&](const Polytope&) { return furthest_in_program(program_, pair, direction); },
      [&](const Hull& set) { return std::optional(furthest_vertex(set, pair, direction)); },
      [&](const Zonotope& set) { return std::optional(furthest_vertex(set, pair, direction)); },
      [&](const Predictive&) { return furthest_in_program(program_, pair, direction); },
      [&](const Implicit&) { return furthest_in_program(*dense_, pair, direction); });
}

Outline SetProjector::project(const StatePair& pair) {
  return trace_by_support([&](const PlanePoint& along) { return furthest(pair, along); }, 2e-3);
}

Outline limits_outline(const Limits& limits, const Frame& frame, const StatePair& pair,
                       bool slice) {
  const Halfspaces rows = scaled_about(limits, frame.x_eq, frame.x_scale);
  LinearProgram program;
  program.add_variables(frame.x_eq.size(), slice ? 0 : -kInfinity, slice ? 0 : kInfinity);
  program.add_rows(rows.H, 0, rows.h);
  for (const int state : pair) program.set_bounds(state, -kFarLimit, kFarLimit);
  return trace_by_support(
      [&](const PlanePoint& along) { return furthest_in_program(program, pair, along); }, 1e-4);
}

}  // namespace setcbf::internal
