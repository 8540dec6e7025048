#include "synthesis/implicit/plan_family.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "geometry/inner_rows.hpp"
#include "geometry/polyhedron.hpp"
#include "synthesis/room.hpp"
#include "synthesis/structure/subsystems.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kMostSeeds = 300;
/// In scaled units, for a side of an input that has no limit.
constexpr double kOpenInputLimit = 10;
/// The share of each limit that the equilibrium may use. The rest lets every chain end, and the
/// sooner the more it is, which a wide table needs.
constexpr double kRestingUse = 0.99;
constexpr double kRestingUseIfWide = 0.8;
/// A plan has settled once this share of its energy is left, summed over all directions.
constexpr double kSettled = 0.05;
constexpr int kMostDoublings = 20;

double time_constant(int steps) {
  return std::exp2(steps / 1.5);
}

/// Limits that only repeat another a step later, as those on remembered inputs do, need no chain.
Matrix without_successors(const Matrix& limits, const Plant& plant) {
  std::vector<int> undriven;
  for (int i = 0; i < plant.state_rows.rows(); ++i) {
    if ((plant.state_rows.row(i) * plant.B).isZero(0)) undriven.push_back(i);
  }
  const Matrix later = select_rows(plant.state_rows, undriven) * beside(plant.A, plant.B);
  std::vector<int> kept;
  for (int i = 0; i < limits.rows(); ++i) {
    const auto same = [&](Index k) { return later.row(k) == limits.row(i) && undriven[k] < i; };
    Index k = 0;
    while (k < later.rows() && !same(k)) ++k;
    if (k == later.rows()) kept.push_back(i);
  }
  return select_rows(limits, kept);
}

/// Makes one seed of each two rows that point in opposite directions.
void pair_rows(const Matrix& rows, Matrix& seeds, Matrix& weights) {
  const Vector lengths = rows.rowwise().norm();
  const Matrix units = lengths.cwiseInverse().asDiagonal() * rows;
  std::vector<bool> taken(rows.rows(), false);
  std::vector<Vector> directions;
  std::vector<Vector> pairs;
  for (Index i = 0; i < rows.rows(); ++i) {
    if (taken[i]) continue;
    directions.emplace_back(rows.row(i));
    Vector& pair = pairs.emplace_back(Vector::Unit(2, 0));
    for (Index k = i + 1; k < rows.rows() && pair(1) == 0; ++k) {
      if (taken[k] || (units.row(k) + units.row(i)).lpNorm<Eigen::Infinity>() > 1e-15) continue;
      taken[k] = true;
      pair(1) = lengths(k) / lengths(i);
    }
  }
  seeds = from_rows(directions, rows.cols());
  weights = from_rows(pairs, 2);
}

/// The dynamics of Laguerre coefficients, and their first row of values (Wang, 2009).
void laguerre(Index count, double pole, Matrix& dynamics, Matrix& values) {
  dynamics = pole * Matrix::Identity(count, count);
  values.resize(1, count);
  double power = 1;
  for (Index k = 0; k < count; ++k, power *= -pole) {
    values(k) = std::sqrt(1 - pole * pole) * power;
    if (k + 1 < count) dynamics.diagonal(k + 1).setConstant((1 - pole * pole) * power);
  }
}

/// The sums of (rows step^k)' (rows step^k) over the first 2^j steps, and step^(2^j).
struct Gramians {
  std::vector<Matrix> sums;
  std::vector<Matrix> powers;

  Gramians(const Matrix& rows, const Matrix& step) : sums{rows.transpose() * rows}, powers{step} {}

  void double_steps() {
    const Matrix turned = powers.back().transpose();
    sums.emplace_back(sums.back() + turned * Matrix(sums.back() * powers.back()));
    powers.emplace_back(powers.back() * powers.back());
  }
};

/// The steps after which a stable system's rows have all but died out.
int settling_stages(const Matrix& rows, const Matrix& step) {
  Gramians gramians(rows, step);
  for (int k = 0; k < kMostDoublings && !(gramians.powers.back().norm() < 1e-4); ++k)
    gramians.double_steps();
  const Matrix& total = gramians.sums.back();
  if (!total.allFinite()) return 1 << kMostDoublings;
  Matrix left = whitening(total);
  int stages = 1;
  for (auto k = static_cast<int>(gramians.powers.size()) - 1; k >= 0; --k) {
    const Matrix later = gramians.powers[k] * left;
    if (later.cwiseProduct(total * later).sum() <= kSettled) continue;
    left = later;
    stages += 1 << k;
  }
  return stages + 1;
}

/// Measures the hidden variables from those that use the limits least, in units that use them
/// alike. That keeps the solver's program well conditioned, and its sums free of cancellation.
void whiten_hidden(Implicit& set, const Matrix& step, const Matrix& rows, bool disturbed) {
  const Index p = set.size();
  const Index n = set.width() - p;
  const double rate = std::min(set.contraction, 1 - set.room);
  Gramians gramians(rows, step / rate);
  for (int steps = 1; steps < set.stages[0]; steps *= 2) gramians.double_steps();
  const Matrix& gram = gramians.sums.back();
  Matrix units = whitening(gram.bottomRightCorner(p, p));
  const Matrix centre = -units * (units.transpose() * gram.bottomLeftCorner(p, n));
  units /= (rows.rightCols(p) * units).rowwise().norm().maxCoeff();
  const Matrix from_new = stack(Matrix::Identity(n, n + p), beside(centre, units));
  const Matrix to_new = solve(units, beside(-centre, Matrix::Identity(p, p))).value_or(Matrix());
  if (to_new.size() == 0) return;
  set.gain = set.gain * from_new;
  set.seeds = set.seeds * from_new;
  set.dynamics = to_new * step * from_new;
  if (disturbed) set.follow = to_new.leftCols(n);
}

/// What the weights grow to as the disturbances add up. Nothing when they use up a limit.
std::optional<Matrix> final_weights(const PointDynamics& dynamics, int stages) {
  Chains front = dynamics.seeds();
  for (int k = 0; k < 3 * stages; ++k) {
    if (!(dynamics.levels(front).array() > 0).all()) return std::nullopt;
    front = dynamics.successors(front);
  }
  return front.weights;
}

}  // namespace

PlanFamily::PlanFamily(Plant plant, const Plant& limits, Closure closure)
    : plant_(std::move(plant)),
      open_(harmless_sides(plant_)),
      closure_(std::move(closure)),
      unreachable_(unreachable_growth(plant_)) {
  const Index n = plant_.states();
  const Index m = plant_.inputs();
  std::vector<int> own;
  std::vector<int> planned;
  Vector effect = plant_.B.cwiseAbs().colwise().sum();
  for (int i = 0; i < limits.input_rows.rows(); ++i) {
    if (limits.is_coupled(i)) effect += limits.input_rows.row(i).cwiseAbs();
    if (!limits.is_coupled(i)) own.push_back(i);
  }
  for (int j = 0; j < m; ++j) {
    if (effect(j) > 0) planned.push_back(j);
  }
  planned_ = selection(planned.empty() ? std::vector<int>{0} : planned, m).transpose();

  Matrix rows = limits.joint_rows();
  rows = inner_rows(without_successors(rows, limits), kMostSeeds + 4 * (n + m)).rows;
  const Matrix axes = signed_axes(n + m);
  for (const int side : closure_.chosen)
    rows = stack(rows, axes.row(side < n ? side : side + m) / closure_.limit);
  for (const int side : open_sides(select_rows(limits.input_rows, own)))
    rows = stack(rows, axes.row(side < m ? n + side : 2 * n + side) / kOpenInputLimit);
  pair_rows(rows, seeds_, weights_);
}

std::optional<Implicit> PlanFamily::member(const PlanShape& shape,
                                           const PlanDemands& demands) const {
  const Index n = plant_.states();
  const Index m = planned_inputs();
  const double rate = std::min(demands.contraction, 1 - demands.room);
  const Matrix A = plant_.A / rate;
  const Matrix B = plant_.B * planned_ / rate;
  Matrix weights = weights_;
  for (Index i = 0; i < weights.rows(); ++i) {
    const bool coupled =
        !seeds_.row(i).head(n).isZero(0) && !seeds_.row(i).tail(plant_.inputs()).isZero(0);
    if (coupled) weights.row(i) /= 1 - demands.room;
  }
  const Matrix tight = weights.rowwise().maxCoeff().asDiagonal() * seeds_;
  const Matrix of_states = tight.leftCols(n);
  const Matrix of_inputs = tight.rightCols(plant_.inputs()) * planned_;

  // Anderson and Moore's regulator with a prescribed degree of stability.
  const double stability =
      std::max(1 - 1 / (1 + time_constant(shape.deadline)), (1 + 3 * unreachable_ / rate) / 4);
  const Matrix Q = of_states.transpose() * of_states + 1e-10 * Matrix::Identity(n, n);
  const Matrix R = std::pow(4, shape.price) * (of_inputs.transpose() * of_inputs);
  const auto regulator = stability < 1 ? lqr(A / stability, B / stability, Q, R) : std::nullopt;
  if (!regulator) return std::nullopt;
  const Matrix loop = A + B * regulator->gain;
  // The equilibrium decays a little faster than the rest, so that its chains end at once.
  constexpr double kResting = 1 - 1e-9;
  const auto rests = solve(kResting * Matrix::Identity(n, n) - loop, B);
  if (!rests) return std::nullopt;

  Matrix one_dynamics;
  Matrix one_values;
  laguerre(shape.functions, 1 - 1 / time_constant(shape.pole), one_dynamics, one_values);
  Matrix functions = one_dynamics;
  Matrix values = one_values;
  for (Index j = 1; j < m; ++j) {
    functions = diagonal_blocks(functions, one_dynamics);
    values = diagonal_blocks(values, one_values);
  }
  const Index count = functions.rows();
  const Matrix passing = beside(regulator->gain, values);  // the input beyond the equilibrium's

  Implicit set;
  set.states = first_indices(n);
  set.open = open_;
  set.contraction = demands.contraction;
  set.room = demands.room;
  set.disturbance_scale = demands.disturbance_scale;
  set.gain = planned_ * beside(passing, Matrix::Identity(m, m));
  set.dynamics = beside(Matrix::Zero(count + m, n),
                        rate * diagonal_blocks(functions, kResting * Matrix::Identity(m, m)));
  set.seeds = seeds_ * stack(Matrix::Identity(n, set.width()), set.gain);
  set.weights = weights;
  const Matrix rows = weights.rowwise().maxCoeff().asDiagonal() * set.seeds;
  const PointDynamics dynamics(set, plant_);
  const int stages = settling_stages(rows.leftCols(n + count),
                                     dynamics.step().topLeftCorner(n + count, n + count) / rate);
  set.stages.assign(set.seeds.rows(), stages);
  if (table_entries(set) > kMostImplicitEntries) return set;

  const std::optional<Matrix> last =
      plant_.disturbance.empty() ? weights : final_weights(dynamics, stages);
  if (!last) return std::nullopt;
  const double use = is_wide(set) ? kRestingUseIfWide : kRestingUse;
  const Matrix resting = set.seeds.leftCols(n) * *rests + set.seeds.rightCols(m);
  for (Index i = 0; i < resting.rows(); ++i) {
    if (resting.row(i).norm() < 1e-13 * rests->norm() * set.seeds.row(i).norm()) continue;
    set.seeds = stack(set.seeds, beside(Matrix::Zero(1, n + count), resting.row(i)));
    set.weights = stack(set.weights, last->row(i) / use);
    set.stages.push_back(1);
  }
  whiten_hidden(set, dynamics.step(), rows, !plant_.disturbance.empty());
  return set;
}

bool is_wide(const Implicit& set) {
  return set.states.size() > 50 && table_entries(set) > 4e5;
}

double table_entries(const Implicit& set) {
  double rows = 0;
  for (const int stages : set.stages) rows += stages;
  return rows * static_cast<double>(set.width());
}

}  // namespace setcbf::internal
