// Each generator and each input limit has a price. A round expresses every column as cheaply as one
// weighted least-squares step can, and then raises the prices of whatever is used most.
#include "synthesis/zonotope_balance.hpp"

#include <algorithm>
#include <utility>

#include "base/linalg.hpp"

namespace setcbf::internal {
namespace {

/// In multiplications.
constexpr double kBalanceBudget = 2e10;

class CertificateBalance {
 public:
  CertificateBalance(const Zonotope& set, const Plant& plant, double contraction)
      : plant_(plant), anchor_(set.anchor), contraction_(contraction), k_(set.size()) {
    const Index pushes = plant.disturbance.empty() ? 0 : 1 + plant.disturbance.generators.cols();
    means_.resize(plant.states(), k_ + plant.inputs());
    means_ << set.generators, -plant.B;
    targets_.resize(plant.states(), k_ + 1 + pushes);
    targets_.leftCols(k_) = plant.A * set.generators;
    targets_.col(k_) = plant.A * set.center() - contraction * set.center();
    if (pushes > 0)
      targets_.rightCols(pushes) << plant.disturbance.center, plant.disturbance.generators;
    shares_ = Matrix::Constant(means_.cols(), targets_.cols(), 1 / static_cast<double>(k_));
    prices_ = Vector::Ones(k_);
    limit_prices_ = Vector::Ones(plant.input_rows.rows());
  }

  double work_per_round() const { return static_cast<double>(means_.size() * targets_.size()); }

  /// Returns the largest use of a generator, or infinity while the inputs break their limits.
  double round(double floor) {
    const Index m = plant_.inputs();
    Vector prices(k_ + m);
    prices << prices_, plant_.input_rows.cwiseAbs().transpose() * limit_prices_;
    for (Index c = 0; c < targets_.cols(); ++c) {
      Vector ease = shares_.col(c).cwiseAbs().array() + floor / static_cast<double>(k_);
      ease.array() /= prices.array().max(1e-4);
      if (c > k_) ease.tail(m).setZero();
      const Matrix weighted = means_ * ease.asDiagonal();
      const Vector normal = least_squares(weighted * means_.transpose(), targets_.col(c));
      shares_.col(c) = weighted.transpose() * normal;
    }
    const Matrix sizes = shares_.topRows(k_).cwiseAbs();
    const Vector use =
        (sizes.leftCols(k_ + 1).rowwise().sum() / contraction_)
            .cwiseMax(sizes.rowwise().sum() + (1 - contraction_) * anchor_.cwiseAbs());
    const Vector limit_use =
        (plant_.input_rows * shares_.bottomLeftCorner(m, k_ + 1)).cwiseAbs().rowwise().sum();
    prices_.array() *= (use.array() / std::max(use.maxCoeff(), 1e-300)).max(0.25).sqrt();
    prices_ = (prices_ / prices_.mean()).cwiseMax(1e-3);
    limit_prices_.array() *= (limit_use.array() / 0.99).max(0.25).min(4).sqrt();
    limit_prices_ = limit_prices_.cwiseMax(1e-6);
    return (limit_use.array() <= 1).all() ? use.maxCoeff() : kInfinity;
  }

  void write(Zonotope& set) const {
    set.containment = shares_.topLeftCorner(k_, k_);
    set.inputs = shares_.bottomLeftCorner(plant_.inputs(), k_);
    set.drift = shares_.col(k_).head(k_) - contraction_ * anchor_;
    set.center_input = shares_.col(k_).tail(plant_.inputs());
    set.disturbance = shares_.topRightCorner(k_, targets_.cols() - k_ - 1);
    if (plant_.disturbance.empty()) set.disturbance = Matrix();
  }

 private:
  const Plant& plant_;
  Vector anchor_;
  double contraction_;
  Index k_;
  Matrix means_;    ///< The generators, and the inputs.
  Matrix targets_;  ///< The images of the generators and of the centre, then the disturbance.
  Matrix shares_;   ///< means * shares = targets
  Vector prices_;
  Vector limit_prices_;
};

}  // namespace

Zonotope with_balanced_certificate(Zonotope set, const Plant& plant, double contraction,
                                   const Progress& progress) {
  CertificateBalance balance(set, plant, contraction);
  const double rounds = std::clamp(kBalanceBudget / balance.work_per_round(), 3.0, 400.0);
  double best = kInfinity;
  int idle = 0;
  for (int round = 0; round < rounds && (best > 1 || idle < 10); ++round) {
    report(progress, "proving the zonotope", round / rounds);
    const double use = balance.round(0.01 + 1.0 / (1 + round));
    idle = use < 0.995 * best ? 0 : idle + 1;
    if (!(use < best)) continue;
    best = use;
    balance.write(set);
  }
  return set;
}

}  // namespace setcbf::internal
