#include "model/tightening/estimator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "model/checks.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

constexpr const char* kEstimatorKey = "frame.tightening.estimator";

/// The sums end where the rest is at most this share of them.
constexpr double kErrorTail = 1e-3;
constexpr double kMostErrorSteps = 1e5;
constexpr double kMostErrorWork = 2e9;
/// Covers the rounding in adding up those steps.
constexpr double kSumRounding = 1 + 1e-9;
/// More directions than this are bounded by the box around the error.
constexpr Index kMostSummedDirections = 2'000;

bool is_direct(const Estimator& estimator, Index state) {
  return std::find(estimator.direct.begin(), estimator.direct.end(), state) !=
         estimator.direct.end();
}

void require_estimator(const Estimator& estimator, const Sampled& plant) {
  const Index n = plant.A.rows();
  require_rows(estimator.gain, n, kEstimatorKey, "state");
  require_columns(estimator.gain, n, kEstimatorKey, "state");
  require_length(estimator.rounding, n, kEstimatorKey, "state");
  require_finite(beside(estimator.gain, estimator.rounding), kEstimatorKey);
  for (const int state : estimator.direct) {
    require_between(state, 0, n - 1, kEstimatorKey);
    const Vector unit = Vector::Unit(n, state);
    bool apart = estimator.gain.col(state) == unit && estimator.gain.row(state) == unit.transpose();
    for (Index i = 0; i < n; ++i)
      apart = apart && (plant.A(i, state) == 0 || is_direct(estimator, i));
    if (apart) continue;
    throw InputError(
        kEstimatorKey,
        fmt::format("takes {} as it is measured, but joins it to others", plant.states[state]));
  }
  const auto require_bounds = [](const Limits& limits, Index j) {
    if (std::isfinite(limits.upper(j) - limits.lower(j))) return;
    throw InputError(kEstimatorKey, fmt::format("needs bounds on {}", limits.names[j]));
  };
  for (Index i = 0; i < n; ++i) {
    if (!is_direct(estimator, i)) require_bounds(plant.state_limits, i);
  }
  for (Index j = 0; j < plant.B.cols(); ++j) require_bounds(plant.input_limits, j);
}

/// The middle of each range as a float, and how far the range goes from there. An open side counts
/// as far as the other one.
std::pair<Vector, Vector> origin_and_reach(const Limits& limits) {
  Vector origin(limits.lower.size());
  Vector reach(origin.size());
  for (Index j = 0; j < origin.size(); ++j) {
    double low = limits.lower(j);
    double high = limits.upper(j);
    if (std::isinf(low)) low = std::isinf(high) ? 0 : high;
    if (std::isinf(high)) high = low;
    const double middle = low / 2 + high / 2;
    origin(j) = std::abs(middle) < 1e38 ? static_cast<float>(middle) : middle;
    reach(j) = std::max(high - origin(j), origin(j) - low);
  }
  return {origin, reach};
}

Vector nonzeros_by_row(const Matrix& matrix) {
  return (matrix.array() != 0).cast<double>().rowwise().sum();
}

/// The box around the measurement errors.
std::pair<Vector, Vector> measurement_box(const Problem& problem) {
  const SplitDisturbance split = split_disturbance(measurement_limits(problem));
  const Vector middle = split.shift + split.set.center;
  const Vector half = split.set.generators.cwiseAbs().rowwise().sum();
  return {middle - half, middle + half};
}

}  // namespace

EstimatorModel estimator_arithmetic(const Problem& problem, const Sampled& plant,
                                    const Estimator& estimator) {
  const auto [lowest, highest] = measurement_box(problem);
  EstimatorModel model;
  Vector x_reach;
  Vector u_reach;
  std::tie(model.origin, x_reach) = origin_and_reach(plant.state_limits);
  std::tie(model.input_origin, u_reach) = origin_and_reach(plant.input_limits);
  model.drift = plant.A * model.origin + plant.B * model.input_origin + plant.offset - model.origin;
  model.bias = lowest / 2 + highest / 2;
  for (const int state : estimator.direct) model.bias(state) = 0;

  // In unit roundoffs, as runtime/common/estimator.h computes.
  x_reach += lowest.cwiseAbs().cwiseMax(highest.cwiseAbs());
  const Vector x_size = model.origin.cwiseAbs() + x_reach;
  const Matrix A = plant.A.cwiseAbs();
  const Matrix B = plant.B.cwiseAbs();
  const Matrix L = estimator.gain.cwiseAbs();
  const Vector terms = nonzeros_by_row(beside(A, B)).array() + 3;
  const Vector predicting =
      terms.cwiseProduct(A * x_reach + B * u_reach + model.drift.cwiseAbs()) + plant.constant_terms;
  const Vector innovation = predicting + 2 * x_size + 3 * x_reach;
  const Vector correcting =
      (nonzeros_by_row(L).array() + 2).matrix().cwiseProduct(2 * L * x_reach) + x_reach + x_size;
  const Vector step = innovation + L * innovation + correcting;
  // These are always in double: the sampled plant, the drift, and the powers of the error's loop.
  const Vector sampling =
      (terms.array() + static_cast<double>(A.rows()))
          .matrix()
          .cwiseProduct(A * x_size + B * (model.input_origin.cwiseAbs() + u_reach) +
                        plant.offset.cwiseAbs() + x_size);
  const Vector constant = std::numeric_limits<double>::epsilon() * (sampling + L * sampling);
  model.double_rounding = std::numeric_limits<double>::epsilon() * step + constant;
  model.float_rounding = 1.001 * std::numeric_limits<float>::epsilon() / 2 * step + constant;
  return model;
}

/// Along some directions c, after k steps: c F^k, the sum of the supports of the steps so far, and
/// the largest error until then.
struct EstimationError::Sums {
  explicit Sums(const Matrix& directions)
      : rows(directions), total(Vector::Zero(directions.rows())), peak(total) {}

  void add_step(const EstimationError& error) {
    peak = peak.cwiseMax(total + support_of(error.first_));
    total += support_of(error.step_);
    rows = rows * error.loop_;
  }

  Vector support_of(const Disturbance& set) const {
    return rows * set.center + Matrix(rows * set.generators).cwiseAbs().rowwise().sum();
  }

  Matrix rows;
  Vector total;
  Vector peak;
};

EstimationError::EstimationError(const Problem& problem, const Sampled& plant,
                                 const Estimator& estimator) {
  require_estimator(estimator, plant);
  model_ = estimator_arithmetic(problem, plant, estimator);
  if (!(estimator.rounding.array() >= model_.double_rounding.array()).all())
    throw Refusal("The estimator allows less for its rounding than double needs.");

  const Index n = plant.A.rows();
  const Matrix identity = Matrix::Identity(n, n);
  const Matrix& L = estimator.gain;
  auto [lowest, highest] = measurement_box(problem);
  lowest = (lowest - model_.bias).cwiseMin(0);
  highest = (highest - model_.bias).cwiseMax(0);
  const Disturbance measurement = Disturbance::box(lowest, highest);
  const Disturbance rounding = Disturbance::box(-estimator.rounding, estimator.rounding);
  loop_ = (identity - L) * plant.A;
  first_ = measurement.mapped(-identity) + rounding;
  step_ = plant.disturbance.mapped(identity - L) + measurement.mapped(-L) + rounding;
  bound_axes();

  lowest -= support(-plant.A);
  highest += support(plant.A);
  disturbance_ = (plant.disturbance + Disturbance::box(lowest, highest)).mapped(L) + rounding;
  model_.lowest_innovation = lowest - plant.disturbance.support(-identity) - estimator.rounding;
  model_.highest_innovation = highest + plant.disturbance.support(identity) + estimator.rounding;
}

// After k steps every error is at most s + |F^k| b, where s holds the sums and b is the bound that
// is sought. With |F^k| s <= q s, b = s / (1 - q) is one.
void EstimationError::bound_axes() {
  const Index n = loop_.rows();
  const double most = std::clamp(kMostErrorWork / std::pow(n, 3), 1e3, kMostErrorSteps);
  const Matrix identity = Matrix::Identity(n, n);
  Sums sums(stack(identity, -identity));
  for (steps_ = 1; steps_ <= most; ++steps_) {
    sums.add_step(*this);
    if (steps_ > 8 && steps_ % 8 != 0) continue;
    const Vector both = sums.peak.cwiseMax(sums.total);
    const Vector sizes = both.head(n).cwiseMax(both.tail(n));
    const Vector rest = sums.rows.topRows(n).cwiseAbs() * sizes;
    if (!sums.total.allFinite() || !rest.allFinite()) break;
    if (!(rest.array() <= kErrorTail * sizes.array()).all()) continue;
    model_.error = kSumRounding / (1 - kErrorTail) * sizes;
    return;
  }
  throw Refusal("The estimator's error does not settle, so nothing bounds the true state.");
}

Vector EstimationError::support(const Matrix& directions) const {
  if (directions.rows() > kMostSummedDirections) return directions.cwiseAbs() * model_.error;
  Sums sums(directions);
  for (int k = 0; k < steps_; ++k) sums.add_step(*this);
  return kSumRounding * sums.peak.cwiseMax(sums.total + sums.rows.cwiseAbs() * model_.error);
}

void EstimationError::apply_to(Sampled& plant) const {
  const Matrix normals = limits_on_states(plant).H.leftCols(loop_.rows());
  draw_in(Sampled(plant), support(normals), "measurement_error", plant);
  plant.disturbance = disturbance_;
}

}  // namespace setcbf::internal
