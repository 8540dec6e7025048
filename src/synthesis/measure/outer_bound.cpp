#include "synthesis/measure/outer_bound.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "design/numerics.hpp"
#include "geometry/linear_program.hpp"
#include "geometry/polyhedron.hpp"

namespace setcbf::internal {
namespace {

constexpr double kLargeMedian = 0.93;
constexpr double kLargeLeast = 0.6;

constexpr double kNoEnd = 1e6;
constexpr Index kMostAxisRays = 30;
constexpr Index kMixedRays = 14;
constexpr Index kMostTestedRows = 64;

// The size of the program: its entries for the dynamics, its tests of the state and its inputs.
constexpr double kMostEntries = 6e4;
constexpr Index kMostTests = 40;
constexpr Index kMostInputs = 1'200;
constexpr double kSettlingsAhead = 12;
/// No interval lets an unstable mode grow by more.
constexpr double kMostGrowth = 100;

/// Those that hold one component, and of the others an even spread where they are many.
Matrix some_rows(const Matrix& rows) {
  std::vector<int> kept;
  std::vector<int> others;
  for (int i = 0; i < rows.rows(); ++i)
    ((rows.row(i).array() != 0).count() == 1 ? kept : others).push_back(i);
  for (std::size_t k = 0; k < others.size(); k += 1 + others.size() / (kMostTestedRows + 1))
    kept.push_back(others[k]);
  return select_rows(rows, kept);
}

/// The steps before an input first moves one of these states.
Index dead_steps(const Plant& plant, const std::vector<int>& states) {
  Index steps = 0;
  for (Matrix effect = plant.B; steps < plant.states() && select_rows(effect, states).isZero(0);
       effect = plant.A * effect)
    ++steps;
  return steps;
}

/// The steps from each test of the state to the next: even ones through a delay, at whose end the
/// state is often furthest out, and from there ones that grow by a constant factor.
std::vector<Index> test_intervals(const Plant& plant, const std::vector<int>& states) {
  const auto entries = static_cast<double>((plant.A.array() != 0).count() + plant.states());
  const Index tests = std::clamp<Index>(static_cast<Index>(kMostEntries / entries), 4, kMostTests);
  const double affordable = kMostEntries / static_cast<double>(plant.B.size());
  const double horizon = std::min({kSettlingsAhead * settling_steps(plant), affordable,
                                   kMostInputs / static_cast<double>(plant.inputs())});
  const double radius = real_eigen(plant.A).spectral_radius;
  const double longest = radius > 1 ? std::log(kMostGrowth) / std::log(radius) : horizon;
  std::vector<Index> intervals;
  for (Index left = dead_steps(plant, states); left > 0; left -= intervals.back()) {
    const auto even = static_cast<double>(std::max<Index>(1, plant.states() / 8));
    intervals.push_back(std::min(left, static_cast<Index>(std::max(1.0, std::min(even, longest)))));
  }
  double now = 0;
  for (Index left = tests; left > 0 && (now < horizon || now < 8); --left) {
    const double growth = std::pow(horizon / (now + 1), 1 / static_cast<double>(left));
    intervals.push_back(
        static_cast<Index>(std::max(1.0, std::min((now + 1) * (growth - 1), longest))));
    now += static_cast<double>(intervals.back());
  }
  return intervals;
}

/// The states along some rays from which inputs keep the limits for a while.
class LookAhead {
 public:
  /// Variable k is the distance along ray k.
  LookAhead(const Plant& plant, const std::vector<Index>& intervals, const Matrix& rays)
      : plant_(plant),
        rays_(rays),
        intervals_(intervals),
        state_rows_(some_rows(plant.state_rows)) {
    std::vector<int> own;
    std::vector<int> coupled;
    for (int i = 0; i < plant.input_rows.rows(); ++i)
      (plant.is_coupled(i) ? coupled : own).push_back(i);
    input_ends_ = support(select_rows(plant.input_rows, own), signed_axes(plant.inputs()));
    own.erase(
        std::remove_if(own.begin(), own.end(),
                       [&](int i) { return (plant.input_rows.row(i).array() != 0).count() < 2; }),
        own.end());
    input_rows_ = some_rows(select_rows(plant.input_rows, own));
    if (plant.coupled())
      coupled_rows_ = some_rows(select_rows(beside(plant.coupling, plant.input_rows), coupled));

    program_.add_variables(rays.rows(), 0, 0);
    int state = add_state();
    for (int i = 0; i < plant.states(); ++i) {
      LinearProgram::Terms terms{{state + i, -1}};
      append(terms, 0, rays.col(i));
      program_.add_row(terms, 0, 0);
    }
    for (const Index steps : intervals) state = add_interval(state, steps);
  }

  /// Infinite where the ray has no end, or the solver fails.
  double distance(int ray) {
    program_.set_bounds(ray, 0, kNoEnd);
    program_.set_cost(ray, -1);
    double least = kInfinity;
    // The disturbance first pushes along the ray, and then as the multipliers say is worst.
    std::vector<Vector> pushes(intervals_.size(), rays_.row(ray));
    for (int round = 0; round < (plant_.disturbance.empty() ? 1 : 2); ++round) {
      if (!plant_.disturbance.empty()) disturb(pushes);
      program_.limit_pivots(program_.pivots() + 4 * kMostInputs);
      if (program_.solve() != LinearProgram::Outcome::optimal) break;
      least = std::min(least, program_.value(ray));
      for (std::size_t k = 0; k < pushes.size(); ++k)
        pushes[k] = program_.duals(dynamics_rows_[k], plant_.states());
    }
    program_.set_bounds(ray, 0, 0);
    program_.set_cost(ray, 0);
    return least < kNoEnd / 2 ? least : kInfinity;
  }

 private:
  int add_state() {
    const int state = program_.add_variables(plant_.states());
    Vector lower = Vector::Constant(plant_.states(), -kInfinity);
    Vector upper = -lower;
    for (Index i = 0; i < state_rows_.rows(); ++i) {
      Index j = 0;
      const double size = state_rows_.row(i).cwiseAbs().maxCoeff(&j);
      if ((state_rows_.row(i).array() != 0).count() > 1) {
        program_.add_rows(state_rows_.row(i), state, Vector::Ones(1));
      } else if (state_rows_(i, j) > 0) {
        upper(j) = std::min(upper(j), 1 / size);
      } else {
        lower(j) = std::max(lower(j), -1 / size);
      }
    }
    for (int j = 0; j < lower.size(); ++j) program_.set_bounds(state + j, lower(j), upper(j));
    return state;
  }

  /// Each input keeps its box, and the mean of them all its other limits. Returns the next state.
  int add_interval(int state, Index steps) {
    const Index m = plant_.inputs();
    const int first = program_.add_variables(steps * m);
    Matrix effects(plant_.states(), steps * m);
    Matrix power = Matrix::Identity(plant_.states(), plant_.states());
    for (Index k = steps - 1; k >= 0; --k) {
      effects.middleCols(k * m, m) = power * plant_.B;
      power = power * plant_.A;
      for (Index j = 0; j < m; ++j)
        program_.set_bounds(first + static_cast<int>(k * m + j), -input_ends_(m + j),
                            input_ends_(j));
    }
    program_.add_rows(input_rows_.replicate(1, steps), first,
                      Vector::Constant(input_rows_.rows(), static_cast<double>(steps)));
    for (Index i = 0; i < coupled_rows_.rows(); ++i) {
      LinearProgram::Terms terms;
      append(terms, state, coupled_rows_.row(i).head(plant_.states()));
      append(terms, first, coupled_rows_.row(i).tail(m));
      program_.add_row(terms, -kInfinity, 1);
    }
    const int next = add_state();
    for (int i = 0; i < plant_.states(); ++i) {
      LinearProgram::Terms terms{{next + i, 1}};
      append(terms, state, -power.row(i));
      append(terms, first, -effects.row(i));
      const int row = program_.add_row(terms, 0, 0);
      if (i == 0) dynamics_rows_.push_back(row);
    }
    return next;
  }

  /// Lets the disturbance move the end of each interval as far as it can in its direction.
  void disturb(const std::vector<Vector>& directions) {
    for (std::size_t k = 0; k < intervals_.size(); ++k) {
      std::vector<Vector> earlier{directions[k]};
      for (Index step = 1; step < intervals_[k]; ++step)
        earlier.emplace_back(plant_.A.transpose() * earlier.back());
      Vector move = Vector::Zero(plant_.states());
      for (auto along = earlier.rbegin(); along != earlier.rend(); ++along)
        move = plant_.A * move + plant_.disturbance.furthest(*along);
      for (int i = 0; i < move.size(); ++i)
        program_.set_row_bounds(dynamics_rows_[k] + i, move(i), move(i));
    }
  }

  const Plant& plant_;
  const Matrix& rays_;
  const std::vector<Index>& intervals_;
  Matrix state_rows_;
  Matrix input_rows_;
  Matrix coupled_rows_;
  Vector input_ends_;
  std::vector<int> dynamics_rows_;  // the first of each interval
  LinearProgram program_;
};

Vector distances_along(const Matrix& rays, const Plant& plant, const std::vector<Index>& intervals,
                       const Progress& progress) {
  LookAhead program(plant, intervals, rays);
  Vector distances(rays.rows());
  for (int k = 0; k < rays.rows(); ++k) {
    report(progress, "the outer bound", k / static_cast<double>(rays.rows()));
    const double use =
        plant.state_rows.rows() == 0 ? 0 : (plant.state_rows * rays.row(k).transpose()).maxCoeff();
    distances(k) = std::min(program.distance(k), use > 1 / kNoEnd ? 1 / use : kInfinity);
  }
  return distances;
}

}  // namespace

Matrix outer_bound(const Plant& plant, const std::vector<int>& states, const Progress& progress) {
  const std::vector<Index> intervals = test_intervals(plant, states);
  const Matrix all_axes = selection(states, plant.states());
  // Many axes get one side each, and very many only a sample of them.
  const Index size = all_axes.rows();
  const Index count = std::min(2 * size, kMostAxisRays);
  const bool both = count == 2 * size;
  std::vector<Index> chosen;
  Matrix rays(count, plant.states());
  for (Index k = 0; k < count; ++k) {
    chosen.push_back(both ? k / 2 : k * size / count);
    rays.row(k) = (k % 2 == 0 ? 1 : -1) * all_axes.row(chosen[k]);
  }
  Vector distances = distances_along(rays, plant, intervals, progress);

  // A mix takes each axis in the unit of its nearer end, or else in the plant's own.
  Vector units = Vector::Ones(size);
  for (Index k = 0; k < count; ++k) units(chosen[k]) = kInfinity;
  for (Index k = 0; k < count; ++k) units(chosen[k]) = std::min(units(chosen[k]), distances(k));
  units = units.array().isFinite().select(units, 0.0);
  if (all_axes.rows() > 1) {
    const Matrix mixes = Random(1).normal(kMixedRays, units.size()) * units.asDiagonal() * all_axes;
    distances = stack(distances, distances_along(mixes, plant, intervals, progress));
    rays = stack(rays, mixes);
  }
  std::vector<Vector> ends;
  for (Index k = 0; k < rays.rows(); ++k) {
    if (distances(k) > 0 && std::isfinite(distances(k)))
      ends.emplace_back(distances(k) * rays.row(k));
  }
  return from_rows(ends, plant.states());
}

Vector axis_reach(const Plant& plant, const std::vector<int>& states, const Progress& progress) {
  const auto count = static_cast<Index>(states.size());
  const Matrix rays = signed_axes(count) * selection(states, plant.states());
  const Vector distances = distances_along(rays, plant, test_intervals(plant, states), progress);
  return distances.head(count).cwiseMin(distances.tail(count));
}

Vector shares_reached(const Matrix& ends, const std::function<double(const Vector&)>& gauge) {
  Vector shares(ends.rows());
  for (Index k = 0; k < ends.rows(); ++k) {
    const double value = gauge(ends.row(k));
    shares(k) = std::isnan(value) ? 0 : 1 / std::max(value, 1.0);
  }
  return shares;
}

std::optional<Reach> reach_of(Vector shares) {
  const Index count = shares.size();
  if (count == 0) return std::nullopt;
  std::sort(shares.begin(), shares.end());
  return Reach{(shares((count - 1) / 2) + shares(count / 2)) / 2, shares(0),
               static_cast<int>(count)};
}

bool is_large(const std::optional<Reach>& reach) {
  return !reach || (reach->median >= kLargeMedian && reach->least >= kLargeLeast);
}

}  // namespace setcbf::internal
